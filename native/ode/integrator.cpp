#include "ode/integrator.h"

#include <utility>

namespace madam::ode {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// A value or a slope beyond this has blown up: its square is close to overflow.
constexpr double largest = 1e150;

// The first step, as a share of the way to the first time. One that is too long is soon cut.
constexpr double firstShare = 0.1;

// Rates that depend on time may rest, and then do something brief. So their steps keep within this share of the span.
constexpr double forcedShare = 1.0 / 64;

// Explicit steps are stable up to h·|λ| = 3.5, and could follow a mode accurately only far below this. So many steps
// beyond it are wasted on one that has died out.
constexpr double stiffFrom = 1.5;
constexpr size_t mostStiffSteps = 15;

// The steps between two reports of the work that has been done, and a step's work for each number that it handles.
constexpr size_t stepsInReport = 32, operationsInStep = 64;

// Finding a switch takes as long as so many steps.
constexpr size_t stepsInSwitch = 8;

}  // namespace

Integrator::Integrator(const System& system, bool withSlopes, const Accuracy& accuracy, const fit::Control& control)
    : equations_(system, withSlopes),
      explicit_(equations_),
      controller_(shape(), accuracy.tolerance),
      accuracy_(accuracy),
      control_(control),
      memory_(shape().length, 5),
      first_(memory_[0]),
      spare_(memory_[1]),
      step_{0, 0, memory_[2], memory_[3], memory_[4]} {}

const Numbers& Integrator::solve(double origin, const double* arguments, const Numbers& times) {
  points_.resize(times.size() * shape().length);
  stepsLeft_ = accuracy_.mostSteps;
  equations_.begin(origin, arguments, first_);
  controller_.begin(first_, arguments);
  for (follow(times); stepsLeft_ > 0 && controller_.reviseGuesses(first_); follow(times)) {
    equations_.begin(origin, arguments, first_);
  }
  std::fill(points_.data() + reached_ * shape().length, points_.data() + points_.size(), notANumber);
  return points_;
}

void Integrator::follow(const Numbers& times) {
  Step& step = step_;
  const double span = times.back(), longest = equations_.system.dependsOnTime() ? forcedShare * span : span;
  step.t = 0;
  std::copy_n(first_, shape().length, step.y);
  std::copy_n(first_, shape().length, points_.data());
  reached_ = 1;
  stiffSteps_ = 0;
  stiff_.reset();
  if (reached_ == times.size()) return;

  explicit_.restart(step);
  for (double wanted = firstShare * times[reached_]; reached_ < times.size();) {
    // A stiff step may be accurate at its end alone, so those land on each time.
    const double goal = stiff_ ? times[reached_] : span;
    step.h = std::min(wanted, longest);
    if (!canStep(times[reached_])) return;
    const bool lands = step.h >= goal - step.t;
    if (lands) step.h = goal - step.t;
    for (size_t i = 0; i < shape().states; i++) equations_.negligible[i] = controller_.floorOf(i);
    stepper().attempt(step);
    const bool accepted = controller_.accepts(step);
    wanted = std::max(controller_.growth() * step.h, accepted && lands ? wanted : 0);
    if (!accepted) continue;
    if (!kernels<double>().allWithin(step.next, shape().length, largest)) return;

    double end = lands ? goal : step.t + step.h;
    const bool switches = equations_.hasSwitched(end, step.next);
    if (const double share = switches ? shareBeforeSwitch() : 1; share < 1) {
      end = step.t + share * step.h;
      stepper().interpolate(step, share, step.next);
    }
    record(times, end);
    step.t = end;
    std::swap(step.y, step.next);
    if (switches) equations_.cross(step.t, step.y);
    if (stiff_) continue;
    watchStiffness();
    switches ? explicit_.restart(step) : explicit_.goOn();
  }
}

// False once the steps are used up, or too short to move the time on.
bool Integrator::canStep(double nextTime) {
  if (stepsLeft_ == 0 || !(step_.h > 16 * epsilon * std::max(step_.t, epsilon * nextTime))) return false;
  countSteps(1);
  return true;
}

void Integrator::countSteps(size_t count) {
  stepsLeft_ -= std::min(count, stepsLeft_);
  if ((unreported_ += count) < stepsInReport) return;
  const size_t n = shape().states, evaluation = laneCount * equations_.system.rates.program.instructions.size();
  control_.spend(std::exchange(unreported_, 0) *
                 (operationsInStep * (evaluation + shape().length) + (stiff_ ? n * n * n : 0)));
}

// By bisection of the dense output. The point there is just past the switch.
double Integrator::shareBeforeSwitch() {
  countSteps(stepsInSwitch);
  double before = 0, after = 1;
  while (after - before > epsilon) {
    const double middle = (before + after) / 2;
    stepper().interpolate(step_, middle, spare_);
    (equations_.hasSwitched(step_.t + middle * step_.h, spare_) ? after : before) = middle;
  }
  return after;
}

void Integrator::record(const Numbers& times, double until) {
  for (; reached_ < times.size() && times[reached_] <= until; reached_++, stepsLeft_++) {
    stepper().interpolate(step_, (times[reached_] - step_.t) / step_.h, &points_[reached_ * shape().length]);
  }
}

void Integrator::watchStiffness() {
  if (explicit_.stiffness(controller_.sizes()) > stiffFrom) {
    if (++stiffSteps_ == mostStiffSteps) stiff_.emplace(equations_);
  } else if (stiffSteps_ > 0) {
    stiffSteps_--;
  }
}

}  // namespace madam::ode
