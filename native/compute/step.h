// Whole steps: the scalars, the checks, and the split over threads.
#pragma once

#include <limits>
#include <vector>

#include "kernels/table.h"

namespace madam {

// Every field is a double, so that JavaScript can write them through a Float64Array.
#define MADAM_SETTINGS(X) \
  X(rule)                 \
  X(momentsStart)         \
  X(thetaLength)          \
  X(isFloat64)            \
  X(thetaBound)           \
  X(ratioBound)           \
  X(taken) X(moves) X(checkFinite) X(alpha) X(l1) X(l2) X(weightDecay) X(beta1) X(beta2) X(beta3) X(eps) X(softClip)

struct Settings {
#define MADAM_FIELD(name) double name;
  MADAM_SETTINGS(MADAM_FIELD)
#undef MADAM_FIELD
};

// The checks carry two settings from step to step. `ratioBound` is worked out once, and is 0 until then. `thetaBound`
// is at least the largest |θ| that the steps have left, which saves a penalty's check a pass over θ. It starts as this.
constexpr double unknownBound = std::numeric_limits<double>::max();

// The largest gradient that a rule can take in: above it, the square overflows.
template <class T>
T gradientLimit(Rule rule);

// Fills in a step's scalars; its arrays are the caller's to set.
template <class T>
Step<T> stepFor(Rule rule, const Settings& settings);

// Whether a step may be taken: it does not overflow, and its gradient is within that limit, which NaN is not.
template <class T>
bool admitsDense(Rule rule, Settings& settings, const Step<T>& step, size_t count);

template <class T>
bool admitsSampled(Rule rule, Settings& settings, const Step<T>& step, size_t count,
                   const std::vector<Sample<T>>& samples);

template <class T>
void denseStep(Rule rule, const Step<T>& step, size_t count);

template <class T>
void sampledStep(Rule rule, const Step<T>& step, size_t count, const std::vector<Sample<T>>& samples);

}  // namespace madam
