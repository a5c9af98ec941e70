#include "nls/iteration.h"

#include <limits>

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

Iteration::Iteration(const Settings& settings, const std::vector<size_t>& linear, Box bounds)
    : box(std::move(bounds)), settings_(settings), linear_(linear) {}

void Iteration::restart(const double* start, size_t rows) {
  rootOfRows_ = std::sqrt(double(rows));
  best_.x.assign(start, start + box.lower.size());
  best_.R.clear();
  best_.cost = std::numeric_limits<double>::quiet_NaN();
  best_.costError = 0;
  scale_.assign(best_.size(), 0);
  step_ = nullptr;
  status = Status::running;
  evaluations = iterations = 0;
}

void Iteration::propose(const fit::Control& control) {
  if (settings_.longestStep > 0) radius_ = std::min(radius_, settings_.longestStep);
  if (evaluations > 0) step_ = &subproblem_.within(radius_, scale_, control);
  trial.x = step_ ? step_->to : best_.x;
  if (!projects()) return;
  // Values that suited another point may be so far out that their correction would have no digits.
  for (size_t j : linear_) trial.x[j] = std::clamp(0.0, box.lower[j], box.upper[j]);
}

bool Iteration::projects() const {
  return !linear_.empty() && settings_.projection > (step_ ? Projection::atStart : Projection::never);
}

void Iteration::project(const fit::Control& control) {
  const size_t size = linear_.size();
  for (Numbers* numbers : {&partial.x, &linearBox_.lower, &linearBox_.upper, &unscaled_}) numbers->resize(size);
  for (size_t k = 0; k < size; k++) {
    partial.x[k] = trial.x[linear_[k]];
    linearBox_.lower[k] = box.lower[linear_[k]];
    linearBox_.upper[k] = box.upper[linear_[k]];
  }
  partial.measureColumns();
  if (!partial.finite()) return;
  // Each step may free a parameter from its bound for the next.
  for (size_t round = 0; round <= size; round++) {
    linearSubproblem_.pose(partial, linearBox_, control);
    const Step& step = linearSubproblem_.within(infinity, unscaled_, control);
    for (size_t i = 0; i < size; i++) {
      for (size_t j = i; j < size; j++)
        partial.R[i * (size + 1) + size] += partial.at(i, j) * (step.to[j] - partial.x[j]);
    }
    partial.x = step.to;
    if (!step.bounded || step.gain <= epsilon * partial.squares()) break;
  }
  for (size_t k = 0; k < size; k++) trial.x[linear_[k]] = partial.x[k];
}

void Iteration::judge(const fit::Control& control) {
  evaluations++;
  step_ ? judgeStep(control) : judgeStart(control);
}

void Iteration::judgeStart(const fit::Control& control) {
  if (!trial.finite()) {
    status = Status::notFinite;
    return;
  }
  radius_ = settings_.longestStep > 0 ? settings_.longestStep : firstRadius * trial.lengths.back();
  acceptTrial(control);
}

void Iteration::judgeStep(const fit::Control& control) {
  const double gain = trial.finite() ? best_.cost - trial.cost : -infinity;
  if (!(step_->gain > best_.costError)) return judgeByOffset(gain, control);

  const double ratio = gain / step_->gain;
  if (ratio < poor) {
    radius_ = std::min(radius_, step_->length) * (gain < -best_.cost ? 0.25 : 0.5);
  } else if (ratio > good || !step_->damped) {
    radius_ = 2 * step_->length;
  }
  if (ratio > acceptable) acceptTrial(control);
}

// The cost cannot judge so small a step, but the offset can, to twice as many digits.
void Iteration::judgeByOffset(double gain, const fit::Control& control) {
  const double offset = subproblem_.offset(), unseen = best_.costError;
  const auto contracts = [&] {
    subproblem_.pose(trial, box, control);
    return subproblem_.offset() < contraction * offset;
  };
  if (gain > unseen || (gain >= -unseen && contracts())) {
    radius_ = std::max(radius_, 2 * step_->length);
    return acceptTrial(control);
  }
  const bool isNear = offset <= std::max(2 * std::sqrt(unseen), closeEnough * standardError());
  status = isNear ? Status::converged : Status::stalled;
}

void Iteration::acceptTrial(const fit::Control& control) {
  std::swap(best_, trial);
  iterations += step_ != nullptr;
  if (best_.cost <= settings_.target) {
    status = Status::target;
    return;
  }
  widenScale();
  subproblem_.pose(best_, box, control);
  if (subproblem_.offset() <= std::max(settings_.tolerance * standardError(), best_.resolution))
    status = Status::converged;
}

// Each parameter is measured by the longest that its column has been, which makes the steps free of units.
void Iteration::widenScale() {
  for (size_t j = 0; j < scale_.size(); j++) {
    scale_[j] = settings_.longestStep > 0 ? 1 : std::max(scale_[j], best_.lengths[j]);
  }
  if (settings_.projection != Projection::always) return;
  for (size_t j : linear_) scale_[j] = 0;
}

double Iteration::standardError() const { return best_.lengths.back() / rootOfRows_; }

}  // namespace madam::nls
