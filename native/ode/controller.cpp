#include "ode/controller.h"

#include <limits>
#include <utility>

namespace madam::ode {
namespace {

// A state keeps its digits down to this share of its peak, as a fit of its logarithm needs.
constexpr double leastShare = 1e-6;

// Slopes only steer the fit and give its errors, so they may be this many times less accurate.
constexpr double slopeAllowance = 100;

// Those of DOPRI5 (Hairer and Wanner, 1996, IV.2).
constexpr double safety = 0.9, proportional = 0.17, integral = 0.04, leastError = 1e-4;
constexpr double leastGrowth = 0.2, mostGrowth = 10;

}  // namespace

void Controller::begin(const double* y, const double* parameters) {
  parameters_.assign(parameters, parameters + shape_.slopes);
  double largest = 0;
  for (size_t i = 0; i < shape_.states; i++) largest = std::max(largest, std::abs(y[i]));
  guesses_.resize(shape_.states);
  for (size_t i = 0; i < shape_.states; i++) guesses_[i] = y[i] != 0 ? 0 : largest > 0 ? largest : 1;
  restart(y);
}

void Controller::restart(const double* y) {
  peaks_.resize(shape_.states);
  sizes_.resize(shape_.states);
  for (size_t i = 0; i < shape_.states; i++) peaks_[i] = std::abs(y[i]);
  lastLevel_ = 0;
  refused_ = false;
}

bool Controller::reviseGuesses(const double* y) {
  bool revised = false;
  for (size_t i = 0; i < shape_.states; i++) {
    if (peaks_[i] == 0 || peaks_[i] >= leastShare * guesses_[i]) continue;
    guesses_[i] = peaks_[i];
    revised = true;
  }
  restart(y);
  return revised;
}

double Controller::floorOf(size_t state) const {
  return leastShare * std::max(peaks_[state], guesses_[state]) + std::numeric_limits<double>::min();
}

// The largest of the norms of the values' errors and of each parameter's, in tolerances. NaN if any is.
double Controller::errorOf(const Step& step) {
  double worst = 0;
  squares_.assign(shape_.slopes, 0);
  for (size_t i = 0; i < shape_.states; i++) {
    const double size = sizes_[i] = std::max({std::abs(step.y[i]), std::abs(step.next[i]), floorOf(i)});
    worst += std::pow(step.error[i] / size, 2);
    const double *const errors = step.error + shape_.row(i), *const slopes = step.next + shape_.row(i);
    for (size_t j = 0; j < shape_.slopes; j++) {
      squares_[j] += std::pow(errors[j] * parameters_[j] / (size + std::abs(slopes[j] * parameters_[j])), 2);
    }
  }
  for (double sum : squares_) {
    if (std::isnan(sum)) return sum;
    worst = std::max(worst, sum / (slopeAllowance * slopeAllowance));
  }
  return std::sqrt(worst) / tolerance_;
}

bool Controller::accepts(const Step& step) {
  const double error = errorOf(step);
  const bool wasRefused = std::exchange(refused_, !(error <= 1));
  const double level = std::log(error);
  const double wanted = safety * std::exp((refused_ ? 0 : integral * lastLevel_) - proportional * level);
  growth_ = wanted > leastGrowth ? std::min(wanted, wasRefused ? 1 : mostGrowth) : leastGrowth;
  if (refused_) return false;
  lastLevel_ = std::max(level, std::log(leastError));
  for (size_t i = 0; i < shape_.states; i++) peaks_[i] = std::max(peaks_[i], std::abs(step.next[i]));
  return true;
}

}  // namespace madam::ode
