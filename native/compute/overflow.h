// Whether a step overflows, known before anything is written. A bound clears an ordinary step without reading a
// vector. Any other step is rehearsed on copies, so none is refused on the bound's word alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "compute/step.h"

namespace madam {

constexpr double unbounded = std::numeric_limits<double>::infinity();

// Its square is finite. No first moment is larger, since a rehearsal refuses one that would be.
template <class T>
constexpr double largestMoment = sizeof(T) == 8 ? 1.3e154 : 1.8e19;

// The bound holds for gradients up to this size, which leaves the L2 penalty a share of `largestMoment`.
template <class T>
constexpr T ordinaryGradient = T(largestMoment<T> / 2);

// Under half of the largest number's last place, so adding it to any finite number gives a finite one.
template <class T>
constexpr double harmless = double(std::numeric_limits<T>::max()) * std::numeric_limits<T>::epsilon() / 8;

// A bound on |m|/(√v + eps) at this step and all later ones, since a step's eps never shrinks. It is at least 1.
template <class T>
double largestRatio(const Step<T>& s) {
  const double beta1 = s.beta1, beta2 = s.beta2;
  double ratio = largestMoment<T> / s.eps;
  if (beta1 * beta1 < beta2 && beta2 < 1) {
    // The Cauchy–Schwarz inequality on the two moving averages, with room for rounding and for v's underflow.
    const double exact = s.gain1 / std::sqrt(s.gain2 * (1 - beta1 * beta1 / beta2));
    const double lost = std::sqrt(2 * double(std::numeric_limits<T>::min()) / (1 - beta2));
    ratio = std::min(ratio, 2 * exact * (1 + lost / s.eps));
  }
  return std::max(1.0, ratio);
}

// A bound on |θ| after a step on an ordinary gradient, given one before it. `unbounded` if the step might overflow.
// L1 and the box are left out, since they only hold θ back.
template <class T>
double boundAfter(Rule rule, const Step<T>& s, double thetaBound, double ratioBound) {
  const double gradient = ordinaryGradient<T> + s.l2 * thetaBound;
  double direction = gradient;
  if (rule != Rule::descent) {
    if (!(gradient <= largestMoment<T>)) return unbounded;
    constexpr double largestLogarithm = std::numeric_limits<T>::max_exponent - std::numeric_limits<T>::min_exponent;
    const double size = rule != Rule::madam ? 1 : s.clips ? largestLogarithm : largestMoment<T>;
    direction = s.scale * size * ratioBound;
  }
  direction += s.weightDecay * thetaBound;
  const double step = s.alpha * direction;
  if (!(direction <= harmless<T> && step <= harmless<T>)) return unbounded;
  return std::min(thetaBound + step, unknownBound);
}

// A piece of a step, whose writes go to copies.
template <class T>
class Rehearsal {
 public:
  // The copies stay in cache, and take no memory to speak of.
  static constexpr size_t longest = 4096;

  Step<T> step;

  Rehearsal(const Step<T>& whole, size_t begin, size_t count) : step(whole), count_(count), copies_(6 * count) {
    T* copy = copies_.data();
    step.out = copy;
    for (T** written : {&step.theta, &step.m, &step.v, &step.vMax, &step.weights}) {
      copy += count;
      if (!*written) continue;
      std::copy_n(*written + begin, count, copy);
      *written = copy;
    }
    for (const T** read : {&step.gradient, &step.lower, &step.upper}) {
      if (*read) *read += begin;
    }
  }

  // After the kernels have run: whether a coordinate that `whole` has in range has left it.
  bool overflowed(const Step<T>& whole, size_t begin) const {
    for (size_t i = 0; i < count_; i++) {
      if (inRange(whole, begin + i) && !(inRange(step, i) && std::isfinite(step.out[i]))) return true;
    }
    return false;
  }

  // The step is added even where θ has not moved, since the caller is likely to add it.
  double thetaBound() const {
    double most = 0;
    for (size_t i = 0; i < count_; i++) most = std::max(most, double(std::abs(step.theta[i])) + std::abs(step.out[i]));
    return std::min(most, unknownBound);
  }

 private:
  static bool inRange(const Step<T>& s, size_t i) {
    return std::isfinite(s.theta[i]) && (!s.v || (std::abs(s.m[i]) <= largestMoment<T> && std::isfinite(s.v[i])));
  }

  size_t count_;
  std::vector<T> copies_;
};

// Calls run(piece, begin, count) on copies of each piece of the step. Returns as `boundAfter` does, but for certain.
template <class T, class Run>
double rehearse(const Step<T>& whole, size_t length, const Run& run) {
  double thetaBound = 0;
  for (size_t begin = 0; begin < length; begin += Rehearsal<T>::longest) {
    const size_t count = std::min(Rehearsal<T>::longest, length - begin);
    const Rehearsal<T> piece(whole, begin, count);
    run(piece.step, begin, count);
    if (piece.overflowed(whole, begin)) return unbounded;
    thetaBound = std::max(thetaBound, piece.thetaBound());
  }
  return thetaBound;
}

}  // namespace madam
