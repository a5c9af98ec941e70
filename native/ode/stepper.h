// A method of order 5 that takes one step of a given length. It neither judges the step nor chooses the next.
#pragma once

#include "dense/matrix.h"
#include "ode/equations.h"

namespace madam::ode {

// From `y` at time t, over h. The stepper writes the rest. Each is a point of the equations' shape.
struct Step {
  double t, h;
  double *y, *next, *error;
};

class Stepper {
 public:
  Stepper(Equations& equations, size_t stages) : equations_(equations), k_(equations.shape.length, stages) {}
  virtual ~Stepper() = default;

  virtual void attempt(const Step& step) = 0;

  // The point at a share of the step that was attempted last, to order 4.
  virtual void interpolate(const Step& step, double share, double* out) const = 0;

 protected:
  // out = base + scale·Σ weights[j]·k[j]
  void combine(double* out, const double* base, double scale, const double* weights, size_t count) const {
    double scaled[mostStages];
    for (size_t j = 0; j < count; j++) scaled[j] = scale * weights[j];
    equations_.kernels.combine(out, base, k_[0], scaled, count, equations_.shape.length);
  }

  static constexpr size_t mostStages = 8;

  Equations& equations_;
  // The stages.
  dense::Matrix k_;
};

}  // namespace madam::ode
