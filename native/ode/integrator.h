// Follows a trajectory to given times. It takes explicit steps until they are held back by stiffness, and Rosenbrock
// steps from there on, and it stops at each switch.
#pragma once

#include <limits>
#include <optional>

#include "ode/controller.h"
#include "ode/rodas.h"
#include "ode/tsitouras.h"

namespace madam::ode {

constexpr double notANumber = std::numeric_limits<double>::quiet_NaN();

struct Accuracy {
  // The error of a step, as a share of each state's size.
  double tolerance;
  // A trajectory is given up after so many steps, besides one for each of its times.
  size_t mostSteps;
};

class Integrator {
 public:
  Integrator(const System& system, bool withSlopes, const Accuracy& accuracy, const fit::Control& control);

  // The point at each of the times, which rise from 0, and count from `origin`. Those that it cannot reach are
  // NaN, slopes and all.
  const Numbers& solve(double origin, const double* arguments, const Numbers& times);

  const Shape& shape() const { return equations_.shape; }

 private:
  void follow(const Numbers& times);
  Stepper& stepper() { return stiff_ ? static_cast<Stepper&>(*stiff_) : explicit_; }
  bool canStep(double nextTime);
  void countSteps(size_t count);
  double shareBeforeSwitch();
  void record(const Numbers& times, double until);
  void watchStiffness();

  Equations equations_;
  Tsitouras explicit_;
  std::optional<Rodas> stiff_;
  Controller controller_;
  const Accuracy accuracy_;
  const fit::Control& control_;

  dense::Matrix memory_;
  double *const first_, *const spare_;
  Step step_;
  Numbers points_;
  size_t reached_ = 0, unreported_ = 0, stepsLeft_ = 0, stiffSteps_ = 0;
};

}  // namespace madam::ode
