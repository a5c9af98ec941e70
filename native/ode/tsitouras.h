// The explicit pair of Tsitouras, "Runge-Kutta pairs of order 5(4) satisfying only the first column simplifying
// assumption" (2011).
#pragma once

#include "ode/stepper.h"

namespace madam::ode {

class Tsitouras final : public Stepper {
 public:
  explicit Tsitouras(Equations& equations);

  // Must come before a step that does not go on from the last.
  void restart(const Step& step) { equations_.rates(step.t, step.y, k_[0]); }
  // Must come before one that does. Its first stage is the last of the step before.
  void goOn();

  void attempt(const Step& step) override;
  void interpolate(const Step& step, double share, double* out) const override;

  // h·|λ| for the fastest mode in the last step, from its two stages at the end (Hairer and Wanner, 1996, IV.2). Each
  // state is measured by its size.
  double stiffness(const Numbers& sizes) const;
};

}  // namespace madam::ode
