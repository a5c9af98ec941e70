// Rodas5P, the stiffly accurate Rosenbrock method of Steinebach, "Construction of Rosenbrock-Wanner method Rodas5P and
// numerical benchmarks within the Julia Differential Equations package" (2023). The slopes are those of the method
// itself, so they share its one factorization (Sandu and Miehe, 2010).
#pragma once

#include "ode/linear_system.h"
#include "ode/stepper.h"

namespace madam::ode {

class Rodas final : public Stepper {
 public:
  explicit Rodas(Equations& equations);

  void attempt(const Step& step) override;
  void interpolate(const Step& step, double share, double* out) const override;

 private:
  void factor(double h);

  Numbers jacobian_, byTime_;
  LinearSystem system_;
};

}  // namespace madam::ode
