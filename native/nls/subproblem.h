// The trust-region step of Levenberg and Marquardt (Moré, 1978), within bounds.
#pragma once

#include "nls/model.h"

namespace madam::nls {

struct Step {
  Numbers to;
  double length = 0;  // in the scaled norm
  double gain = 0;    // the fall in the cost that the linearization predicts
  bool damped = false, bounded = false;
};

// A parameter takes no part if it is pressed against a bound, or if its column adds nothing to the others.
class Subproblem {
 public:
  Subproblem(const Linearization& model, const Box& box, const fit::Control& control);

  // How much of the residuals' norm an unlimited step would remove. It is 0 at a minimum (Bates and Watts, 1981).
  double offset() const { return offset_; }

  // The best step with ‖scale·step‖ at most about `radius`. A parameter whose scale is 0 is not restrained.
  Step within(double radius, const Numbers& scale) const;

 private:
  struct Solution {
    std::vector<size_t> order;  // the parameters that were solved for, as they were pivoted
    Numbers U;                  // their triangular factor, by rows, with the rotated residuals as its last column
    Numbers step;
  };

  // Minimises ‖r + J·step‖² + damping·‖scale·step‖² over `free`. The other entries of `step` stay as given.
  Solution solve(std::vector<size_t> free, Numbers step, double damping, const Numbers& scale) const;
  double dampingFor(double radius, const Numbers& scale, Solution& solution) const;

  const Linearization& model_;
  const Box& box_;
  const fit::Control& control_;
  Solution undamped_;
  double offset_ = 0;
  bool pressed_ = false;
};

}  // namespace madam::nls
