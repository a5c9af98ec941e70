#include "nls/levenberg_marquardt.h"

#include <algorithm>
#include <cmath>

#include "nls/subproblem.h"

namespace madam::nls {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon(), infinity = std::numeric_limits<double>::infinity();

// The shares of its predicted gain at which a step is taken, counts as poor, and counts as good (Moré, 1978).
constexpr double acceptable = 1e-4, poor = 0.25, good = 0.75;

// The first step may change the fit by this many times the residuals' norm.
constexpr double firstRadius = 2;

// Where rounding hides the gains, a step must cut the offset to this share of itself.
constexpr double contraction = 0.95;

// A fit that can go no further has still converged if it is within this many standard errors of the minimum.
constexpr double closeEnough = 1e-3;

}  // namespace

LevenbergMarquardt::LevenbergMarquardt(const Model& model, const Settings& settings, Job job)
    : model_(model),
      settings_(settings),
      rows_(std::move(job.rows)),
      box_(std::move(job.box)),
      best_{std::move(job.start), {}, std::numeric_limits<double>::quiet_NaN()} {}

void LevenbergMarquardt::advance(const fit::Control& control) { best_.R.empty() ? begin(control) : tryStep(control); }

void LevenbergMarquardt::begin(const fit::Control& control) {
  Linearization start = evaluate(best_.x, settings_.projection != Projection::never, control);
  if (!start.finite()) {
    status = Status::notFinite;
    return;
  }
  moveTo(std::move(start), control);
  radius_ = firstRadius * std::sqrt(best_.squares());
}

void LevenbergMarquardt::tryStep(const fit::Control& control) {
  const Subproblem subproblem(best_, box_, control);
  const double offset = subproblem.offset(), unseen = best_.costError;
  const Step step = subproblem.within(radius_, scale_);
  Linearization trial = evaluate(step.to, projecting(), control);
  const double gain = trial.finite() ? best_.cost - trial.cost : -infinity;

  if (!(step.gain > unseen)) {
    // The cost cannot judge so small a step, but the offset can, to twice as many digits.
    if (gain > unseen || (gain >= -unseen && Subproblem(trial, box_, control).offset() < contraction * offset)) {
      radius_ = std::max(radius_, 2 * step.length);
      iterations++;
      return moveTo(std::move(trial), control);
    }
    status =
        offset <= std::max(2 * std::sqrt(unseen), closeEnough * standardError()) ? Status::converged : Status::stalled;
    return;
  }

  const double ratio = gain / step.gain;
  if (ratio < poor) {
    radius_ = std::min(radius_, step.length) * (gain < -best_.cost ? 0.25 : 0.5);
  } else if (ratio > good || !step.damped) {
    radius_ = 2 * step.length;
  }
  if (ratio > acceptable) {
    iterations++;
    moveTo(std::move(trial), control);
  }
}

Linearization LevenbergMarquardt::evaluate(Numbers x, bool projects, const fit::Control& control) {
  if (projects && !model_.linear().empty()) project(x, control);
  Linearization at = model_.linearize(std::move(x), rows_, control);
  evaluations++;
  return at;
}

// Starts from 0, since values that suited another point may be so far out that their correction would have no digits.
void LevenbergMarquardt::project(Numbers& x, const fit::Control& control) const {
  const size_t size = model_.linear().size();
  Linearization partial;
  Box box;
  for (size_t j : model_.linear()) {
    box.lower.push_back(box_.lower[j]);
    box.upper.push_back(box_.upper[j]);
    partial.x.push_back(x[j] = std::clamp(0.0, box.lower.back(), box.upper.back()));
  }
  partial.R = model_.linearFactor(x, rows_, control);
  if (!partial.finite()) return;
  // Each step may free a parameter from its bound for the next.
  for (size_t round = 0; round <= size; round++) {
    Step step = Subproblem(partial, box, control).within(infinity, Numbers(size));
    for (size_t i = 0; i < size; i++) {
      for (size_t j = i; j < size; j++)
        partial.R[i * (size + 1) + size] += partial.at(i, j) * (step.to[j] - partial.x[j]);
    }
    partial.x = std::move(step.to);
    if (!step.bounded || step.gain <= epsilon * partial.squares()) break;
  }
  for (size_t k = 0; k < size; k++) x[model_.linear()[k]] = partial.x[k];
}

void LevenbergMarquardt::moveTo(Linearization point, const fit::Control& control) {
  best_ = std::move(point);
  widenScale();
  if (best_.cost <= settings_.target) {
    status = Status::target;
  } else if (Subproblem(best_, box_, control).offset() <= settings_.tolerance * standardError()) {
    status = Status::converged;
  }
}

// Each parameter is measured by the longest that its column has been, which makes the steps free of units.
void LevenbergMarquardt::widenScale() {
  scale_.resize(best_.size());
  for (size_t j = 0; j < scale_.size(); j++) scale_[j] = std::max(scale_[j], std::sqrt(best_.columnProduct(j, j)));
  if (!projecting()) return;
  for (size_t j : model_.linear()) scale_[j] = 0;
}

double LevenbergMarquardt::standardError() const { return std::sqrt(best_.squares() / double(rows_.count)); }

}  // namespace madam::nls
