#include "compute/step.h"

#include <atomic>
#include <cmath>
#include <limits>

#include "compute/overflow.h"
#include "compute/threads.h"
#include "simd/dispatch.h"
#include "simd/flush.h"

namespace madam {
namespace {

// Calls body(begin, end) over a vector that takes part in a step. The check and the step are cut alike, so each
// thread finds the gradient in its own cache.
template <class T, class Body>
void split(size_t count, bool backwards, const Body& body) {
  constexpr size_t longest = (size_t(1) << 20) / sizeof(T);
  // A step touches four vectors.
  const size_t threads = threadsFor(4 * count * sizeof(T));
  if (threads > 1) {
    // Several pieces each, so that others can take over from a thread that is held up.
    parallelRanges(count, std::min(count / (4 * threads) + 1, longest), threads, body);
  } else if (backwards) {
    for (size_t end = count; end > 0; end -= std::min(end, longest)) body(end - std::min(end, longest), end);
  } else {
    body(0, count);
  }
}

template <class T>
void runOver(void (*kernel)(const Step<T>&, size_t, size_t), const Step<T>& step, size_t count) {
  split<T>(count, step.backwards, [&](size_t begin, size_t end) {
    const FlushSubnormals flush;
    kernel(step, begin, end);
  });
}

template <class T>
const RuleKernels<T>& kernelsOf(Rule rule, const Step<T>& step) {
  return rule == Rule::madam && !step.clips ? kernels<T>().unclippedMadam : kernels<T>().rules[size_t(rule)];
}

// 1 − beta^t. Once the power is under e^−40 it changes no digit, and pow would be slow to underflow.
double bias(double beta, double t) { return t * (1 - beta) > 40 ? 1 : 1 - std::pow(beta, t); }

// The nearest T, but never an infinity.
template <class T>
T narrow(double x) {
  return T(std::min(x, double(std::numeric_limits<T>::max())));
}

// `rehearsed` is called only if the bound does not clear the step.
template <class T, class IsOrdinary, class Rehearsed>
bool admits(Rule rule, Settings& settings, const Step<T>& step, const IsOrdinary& isOrdinary,
            const Rehearsed& rehearsed) {
  double bound = unknownBound;
  if (settings.checkFinite != 0) {
    // These have overflowed already, and `narrow` would hide it.
    if (std::max({settings.alpha, settings.l2, settings.weightDecay}) > std::numeric_limits<T>::max()) return false;
    if (settings.ratioBound == 0) settings.ratioBound = largestRatio(step);
    bound = boundAfter(rule, step, settings.thetaBound, settings.ratioBound);
    if (bound == unbounded || !isOrdinary()) bound = rehearsed();
    if (bound == unbounded) return false;
  }
  settings.thetaBound = bound;
  return true;
}

template <class T>
bool gradientWithin(T limit, const Step<T>& step, size_t count) {
  const auto kernel = kernels<T>().allWithin;
  std::atomic<bool> within{true};
  split<T>(count, !step.backwards, [&](size_t begin, size_t end) {
    if (!kernel(step.gradient + begin, end - begin, limit)) within = false;
  });
  return within;
}

}  // namespace

template <class T>
T gradientLimit(Rule rule) {
  if (rule == Rule::descent) return std::numeric_limits<T>::max();
  return sizeof(T) == 8 ? T(1e154) : T(1e19);
}

template <class T>
Step<T> stepFor(Rule rule, const Settings& settings) {
  using Limits = std::numeric_limits<T>;
  const double bias1 = bias(settings.beta1, settings.taken + 1), bias2 = bias(settings.beta2, settings.taken + 1);
  Step<T> s;
  s.moves = settings.moves != 0;
  // Each pass starts where the one before it ended, on what is still in cache.
  s.backwards = settings.taken != 2 * std::floor(settings.taken / 2);
  s.alpha = narrow<T>(settings.alpha);
  s.l1 = narrow<T>(settings.l1);
  s.l2 = narrow<T>(settings.l2);
  s.weightDecay = narrow<T>(settings.weightDecay);
  s.beta1 = T(settings.beta1);
  s.beta2 = T(settings.beta2);
  s.beta3 = T(settings.beta3);
  s.gain1 = T(1 - settings.beta1);
  s.gain2 = T(1 - settings.beta2);
  // Below this, v underflows before m does, and eps would no longer guard the division.
  const double eps = std::max(settings.eps, double(std::sqrt(Limits::min())));
  // m̂/(√v̂ + eps) is scale·m/(√v + eps·√bias2). Adam differs in leaving that last factor out.
  const double scale = std::sqrt(bias2) / bias1;
  if (rule == Rule::madam) {
    // A clip this far above any gradient changes no digit.
    s.clips = settings.softClip * Limits::epsilon() < gradientLimit<T>(rule);
    s.scale = narrow<T>(s.clips ? scale * settings.softClip : scale / bias1);
    s.clip = std::max(narrow<T>(bias1 * settings.softClip), 2 * Limits::min());
    s.eps = narrow<T>(eps * std::sqrt(bias2));
  } else {
    s.scale = narrow<T>(scale);
    s.eps = narrow<T>(eps);
  }
  return s;
}

template <class T>
bool admitsDense(Rule rule, Settings& settings, const Step<T>& step, size_t count) {
  const auto isOrdinary = [&] { return gradientWithin(ordinaryGradient<T>, step, count); };
  const auto run = [&](const Step<T>& piece, size_t, size_t length) { denseStep(rule, piece, length); };
  return admits(rule, settings, step, isOrdinary, [&] {
    return gradientWithin(gradientLimit<T>(rule), step, count) ? rehearse(step, count, run) : unbounded;
  });
}

template <class T>
bool admitsSampled(Rule rule, Settings& settings, const Step<T>& step, size_t count,
                   const std::vector<Sample<T>>& samples) {
  const auto isOrdinary = [&] {
    return std::all_of(samples.begin(), samples.end(),
                       [](Sample<T> s) { return std::abs(s.slope) <= ordinaryGradient<T>; });
  };
  const auto run = [&](const Step<T>& piece, size_t begin, size_t length) {
    std::vector<Sample<T>> inside;
    for (const auto& [index, slope] : samples) {
      if (index >= begin && index < begin + length) inside.push_back({index - begin, slope});
    }
    sampledStep(rule, piece, length, inside);
  };
  return admits(rule, settings, step, isOrdinary, [&] { return rehearse(step, count, run); });
}

template <class T>
void denseStep(Rule rule, const Step<T>& step, size_t count) {
  runOver(kernelsOf(rule, step).dense, step, count);
}

template <class T>
void sampledStep(Rule rule, const Step<T>& step, size_t count, const std::vector<Sample<T>>& samples) {
  const RuleKernels<T>& kernel = kernelsOf(rule, step);
  {
    const FlushSubnormals flush;
    kernel.absorb(step, samples.data(), samples.size());
  }
  runOver(kernel.coast, step, count);
}

#define MADAM_INSTANTIATE(T)                                                                              \
  template T gradientLimit<T>(Rule);                                                                      \
  template Step<T> stepFor<T>(Rule, const Settings&);                                                     \
  template bool admitsDense<T>(Rule, Settings&, const Step<T>&, size_t);                                  \
  template bool admitsSampled<T>(Rule, Settings&, const Step<T>&, size_t, const std::vector<Sample<T>>&); \
  template void denseStep<T>(Rule, const Step<T>&, size_t);                                               \
  template void sampledStep<T>(Rule, const Step<T>&, size_t, const std::vector<Sample<T>>&);
MADAM_INSTANTIATE(double)
MADAM_INSTANTIATE(float)

}  // namespace madam
