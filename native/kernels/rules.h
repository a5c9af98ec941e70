// The optimizers' own formulas. A rule takes a gradient into its moments (`absorb`) or reads them back (`recall`),
// and turns moments into the `direction` that is subtracted from theta at a learning rate of 1. That takes two
// stages: a `draft` starts the slow roots and divisions, whose results `direction` uses a little later.

template <class T>
struct Moments {
  Vec<T> m, v;
};

template <class T, class Place>
MADAM_INLINE Moments<T> averageIn(const Step<T>& s, Place place, Vec<T> g) {
  const Vec<T> m = mulAdd(splat(s.beta1), place.load(s.m), splat(s.gain1) * g);
  const Vec<T> v = mulAdd(splat(s.gain2) * g, g, splat(s.beta2) * place.load(s.v));
  place.store(s.m, m);
  place.store(s.v, v);
  return {m, v};
}

// The bias corrections and softClip are folded into the step's scale, clip and eps.
template <class T, bool clips>
struct MadamRule {
  using Scalar = T;
  static constexpr size_t momentCount = 2;

  template <class Place>
  static MADAM_INLINE Moments<T> absorb(const Step<T>& s, Place place, Vec<T> g) {
    return averageIn(s, place, g);
  }

  template <class Place>
  static MADAM_INLINE Moments<T> recall(const Step<T>& s, Place place) {
    return {place.load(s.m), place.load(s.v)};
  }

  struct Draft {
    Vec<T> m, root;
    Reduced<T> logarithm;
  };

  static MADAM_INLINE Draft draft(const Step<T>& s, const Moments<T>& moments) {
    const Vec<T> m = moments.m;
    return {m, sqrt(moments.v), clips ? reduceForLog1p(abs(m), s.clip) : Reduced<T>{}};
  }

  static MADAM_INLINE Vec<T> direction(const Step<T>& s, const Draft& d) {
    const Vec<T> ratio = d.m / (d.root + splat(s.eps));
    return (clips ? log1pOf(d.logarithm) : abs(d.m)) * (splat(s.scale) * ratio);
  }
};

// AMSGrad's maximum is taken before bias correction, and eps is added before it too, as in Qiskit.
template <class T, bool amsgrad>
struct AdamRule {
  using Scalar = T;
  static constexpr size_t momentCount = amsgrad ? 3 : 2;

  template <class Place>
  static MADAM_INLINE Moments<T> absorb(const Step<T>& s, Place place, Vec<T> g) {
    Moments<T> moments = averageIn(s, place, g);
    if constexpr (amsgrad) {
      moments.v = max(moments.v, place.load(s.vMax));
      place.store(s.vMax, moments.v);
    }
    return moments;
  }

  template <class Place>
  static MADAM_INLINE Moments<T> recall(const Step<T>& s, Place place) {
    return {place.load(s.m), place.load(amsgrad ? s.vMax : s.v)};
  }

  struct Draft {
    Vec<T> m, root;
  };

  static MADAM_INLINE Draft draft(const Step<T>&, const Moments<T>& moments) { return {moments.m, sqrt(moments.v)}; }

  static MADAM_INLINE Vec<T> direction(const Step<T>& s, const Draft& d) {
    return splat(s.scale) * d.m / (d.root + splat(s.eps));
  }
};

// It has no memory: `m` only carries a sampled step's slopes from one pass to the next.
template <class T>
struct DescentRule {
  using Scalar = T;
  static constexpr size_t momentCount = 0;

  template <class Place>
  static MADAM_INLINE Moments<T> absorb(const Step<T>& s, Place place, Vec<T> g) {
    if (s.weights) place.store(s.m, g);
    return {g, g};
  }

  template <class Place>
  static MADAM_INLINE Moments<T> recall(const Step<T>& s, Place place) {
    const Vec<T> g = place.load(s.m);
    return {g, g};
  }

  using Draft = Vec<T>;

  static MADAM_INLINE Draft draft(const Step<T>&, const Moments<T>& moments) { return moments.m; }
  static MADAM_INLINE Vec<T> direction(const Step<T>&, const Draft& g) { return g; }
};
