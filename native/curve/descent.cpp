#include "curve/descent.h"

#include <algorithm>
#include <cmath>

namespace madam::curve {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon(), infinity = std::numeric_limits<double>::infinity();

// The shares of its predicted gain at which a step is taken, counts as poor, and counts as good (Moré, 1978).
constexpr double acceptable = 1e-4, poor = 0.25, good = 0.75;

// The first step may change the fit by this many times the residuals' norm.
constexpr double firstRadius = 2;

// Where rounding hides the gains, a step must cut the offset to this share of itself.
constexpr double contraction = 0.95;

// A descent that can go no further has still converged if it is within this many standard errors of the minimum.
constexpr double closeEnough = 1e-3;

}  // namespace

Descent::Descent(const Problem& problem, const double* start)
    : problem_(problem),
      best_{Numbers(start, start + problem.full.parameters), {}},
      projecting_(problem.projection == Projection::always) {}

void Descent::advance(const fit::Control& control) { best_.R.empty() ? begin(control) : tryStep(control); }

void Descent::begin(const fit::Control& control) {
  Linearization start = evaluate(best_.x, projecting_ || problem_.projection == Projection::atStart, control);
  if (!start.finite()) {
    status = Status::notFinite;
    return;
  }
  moveTo(std::move(start));
  resetRegion();
}

void Descent::tryStep(const fit::Control& control) {
  const Subproblem subproblem(best_, problem_.box);
  const double offset = subproblem.offset(), unseen = blur();
  const Step step = subproblem.within(radius_, scale_);
  Linearization trial = evaluate(step.to, projecting_, control);
  const double gain = trial.finite() ? best_.squares() - trial.squares() : -infinity;

  if (!(step.gain > unseen)) {
    // The sum of squares cannot judge so small a step, but the offset can, to twice as many digits.
    if (gain > unseen || (gain >= -unseen && Subproblem(trial, problem_.box).offset() < contraction * offset)) {
      radius_ = std::max(radius_, 2 * step.length);
      iterations++;
      return moveTo(std::move(trial));
    }
    status =
        offset <= std::max(2 * std::sqrt(unseen), closeEnough * standardError()) ? Status::converged : Status::stalled;
    return;
  }

  const double ratio = gain / step.gain;
  if (ratio < poor) {
    radius_ = std::min(radius_, step.length) * (gain < -best_.squares() ? 0.25 : 0.5);
  } else if (ratio > good || !step.damped) {
    radius_ = 2 * step.length;
  }
  if (ratio > acceptable) {
    iterations++;
    moveTo(std::move(trial));
  }
}

Linearization Descent::evaluate(Numbers x, bool projects, const fit::Control& control) {
  if (projects && !problem_.linear.empty()) project(x, control);
  Numbers R = factor(problem_.full, x.data(), problem_.data, control);
  evaluations++;
  return {std::move(x), std::move(R)};
}

// Starts from 0, since values that suited another point may be so far out that their correction would have no digits.
void Descent::project(Numbers& x, const fit::Control& control) const {
  const size_t size = problem_.linear.size();
  Linearization model;
  Box box;
  for (size_t j : problem_.linear) {
    box.lower.push_back(problem_.box.lower[j]);
    box.upper.push_back(problem_.box.upper[j]);
    model.x.push_back(x[j] = std::clamp(0.0, box.lower.back(), box.upper.back()));
  }
  model.R = factor(problem_.partial, x.data(), problem_.data, control);
  if (!model.finite()) return;
  // Each step may free a parameter from its bound for the next.
  for (size_t round = 0; round <= size; round++) {
    Step step = Subproblem(model, box).within(infinity, Numbers(size));
    for (size_t i = 0; i < size; i++) {
      for (size_t j = i; j < size; j++) model.R[i * (size + 1) + size] += model.at(i, j) * (step.to[j] - model.x[j]);
    }
    model.x = std::move(step.to);
    if (!step.bounded || step.gain <= epsilon * model.squares()) break;
  }
  for (size_t k = 0; k < size; k++) x[problem_.linear[k]] = model.x[k];
}

void Descent::moveTo(Linearization point) {
  best_ = std::move(point);
  widenScale();
  if (best_.squares() <= problem_.target) {
    status = Status::target;
  } else if (Subproblem(best_, problem_.box).offset() <= problem_.tolerance * standardError()) {
    status = Status::converged;
  }
}

void Descent::resetRegion() {
  scale_.clear();
  widenScale();
  radius_ = firstRadius * std::sqrt(best_.squares());
}

// Each parameter is measured by the longest that its column has been, which makes the steps free of units.
void Descent::widenScale() {
  scale_.resize(best_.size());
  for (size_t j = 0; j < scale_.size(); j++) scale_[j] = std::max(scale_[j], std::sqrt(best_.columnProduct(j, j)));
  if (!projecting_) return;
  for (size_t j : problem_.linear) scale_[j] = 0;
}

// How far rounding may move the sum of squares: that of the observations, of each parameter's term, and of the sum.
double Descent::blur() const {
  double terms = problem_.magnitude;
  for (size_t j = 0; j < best_.size(); j++) terms += std::abs(best_.x[j]) * std::sqrt(best_.columnProduct(j, j));
  const double error = epsilon * terms, norm = std::sqrt(best_.squares());
  return error * (2 * norm + error) + 32 * epsilon * norm * norm;
}

double Descent::standardError() const { return std::sqrt(best_.squares() / double(problem_.data.rows())); }

}  // namespace madam::curve
