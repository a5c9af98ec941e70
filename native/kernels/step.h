// What every rule's step shares: penalties, bounds, and the loop.

// `plain` promises no penalty, no bounds and no `out`. It changes no result; it only leaves out the tests for them.
enum class Pass { plain, dense, coasting };

template <class T>
MADAM_INLINE Vec<T> withL2(const Step<T>& s, Vec<T> g, Vec<T> theta) {
  return s.l2 == 0 ? g : mulAdd(splat(s.l2), theta, g);
}

// The L1 proximal operator. A coordinate that it catches steps by exactly −theta.
template <class T>
MADAM_INLINE Vec<T> shrink(Vec<T> step, Vec<T> theta, Vec<T> threshold) {
  const Vec<T> landing = theta + step;
  return ifLessEqual(abs(landing), threshold, -theta, step - (threshold ^ signBit(landing)));
}

template <class R, Pass pass, class Place, class T>
MADAM_INLINE typename R::Draft draftAt(const Step<T>& s, Place place) {
  if constexpr (pass == Pass::coasting) {
    return R::draft(s, R::recall(s, place));
  } else {
    const Vec<T> g = loadInput(place, s.gradient);
    return R::draft(s, R::absorb(s, place, pass == Pass::plain ? g : withL2(s, g, place.load(s.theta))));
  }
}

template <class R, Pass pass, class Place, class T>
MADAM_INLINE void finishAt(const Step<T>& s, Place place, const typename R::Draft& draft) {
  constexpr bool extras = pass != Pass::plain;
  const Vec<T> theta = place.load(s.theta);
  Vec<T> rate = splat(s.alpha);
  if constexpr (pass == Pass::coasting) {
    // A weight is stored already decayed, ready for the next step.
    const Vec<T> weight = place.load(s.weights);
    place.store(s.weights, weight * splat(s.beta3));
    rate = rate * weight;
  }

  Vec<T> direction = R::direction(s, draft);
  if (extras && s.weightDecay != 0) direction = mulAdd(splat(s.weightDecay), theta, direction);
  Vec<T> step = -rate * direction;
  if (extras && s.l1 != 0) step = shrink(step, theta, splat(s.l1) * rate);
  // Adding a zero could change the bits of −0, or of a subnormal number.
  Vec<T> next = ifLessEqual(abs(step), splat(T(0)), theta, theta + step);
  if (extras && s.lower) {
    const Vec<T> lower = place.load(s.lower), upper = place.load(s.upper);
    step = ifLessEqual(lower, next, ifLessEqual(next, upper, step, upper - theta), lower - theta);
    next = ifLessEqual(lower, next, ifLessEqual(next, upper, next, upper), lower);
  }
  if (extras && s.out) place.store(s.out, step);
  if (!extras || s.moves) place.store(s.theta, next);
}

template <class R, Pass pass, class T>
MADAM_INLINE void stepAt(const Step<T>& s, Partial place) {
  finishAt<R, pass>(s, place, draftAt<R, pass>(s, place));
}

template <class R, Pass pass, class T>
MADAM_INLINE void fetchAheadAt(const Step<T>& s, size_t at) {
  fetchAhead(s.theta + at);
  fetchAhead((pass == Pass::coasting ? s.weights : s.gradient) + at);
  if constexpr (R::momentCount > 0) {
    fetchAhead(s.m + at);
    fetchAhead(s.v + at);
  }
  if constexpr (R::momentCount > 2) fetchAhead(s.vMax + at);
  if (pass != Pass::plain && s.lower) {
    fetchAhead(s.lower + at);
    fetchAhead(s.upper + at);
  }
}

template <class R, Pass pass, class T>
void stepRange(const Step<T>& shared, size_t begin, size_t end) {
  // No store can alias a local copy, so its scalars stay in registers.
  const Step<T> s = shared;
  constexpr size_t width = Vec<T>::width;
  size_t i = begin;
  // The moments are placed like theta, so once it is aligned no store straddles two cache lines.
  const size_t past = skewOf(s.theta + i);
  if (past > 0 && end - i > 8 * width) {
    stepAt<R, pass>(s, Partial{i, width - past});
    i += width - past;
  }
  if (i + 2 * width <= end) {
    // Drafts run two vectors ahead, so that the CPU is not full of instructions that wait for the divider.
    auto now = draftAt<R, pass>(s, Whole{i}), next = draftAt<R, pass>(s, Whole{i + width});
    for (const size_t start = i; i + 3 * width <= end; i += width) {
      fetchAheadAt<R, pass>(s, i);
      // Not const, or GCC copies it through memory in pieces.
      auto later = draftAt<R, pass>(s, Streamed{{i + 2 * width}, start});
      finishAt<R, pass>(s, Whole{i}, now);
      now = next;
      next = later;
    }
    finishAt<R, pass>(s, Whole{i}, now);
    finishAt<R, pass>(s, Whole{i + width}, next);
    i += 2 * width;
  }
  for (; i < end; i += width) stepAt<R, pass>(s, Partial{i, end - i < width ? end - i : width});
}

template <class R, class T = typename R::Scalar>
void denseStep(const Step<T>& s, size_t begin, size_t end) {
  if (s.moves && !s.out && !s.lower && s.l1 == 0 && s.l2 == 0 && s.weightDecay == 0) {
    stepRange<R, Pass::plain>(s, begin, end);
  } else {
    stepRange<R, Pass::dense>(s, begin, end);
  }
}

template <class R, class T = typename R::Scalar>
void absorbSamples(const Step<T>& s, const Sample<T>* samples, size_t count) {
  for (size_t j = 0; j < count; j++) {
    const Partial place{samples[j].index, 1};
    R::absorb(s, place, withL2(s, splat(samples[j].slope), place.load(s.theta)));
    s.weights[place.at] = 1;
  }
}

template <class R, class T = typename R::Scalar>
void coastingStep(const Step<T>& s, size_t begin, size_t end) {
  stepRange<R, Pass::coasting>(s, begin, end);
}
