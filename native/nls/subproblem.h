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
// It keeps its memory from one linearization to the next.
class Subproblem {
 public:
  // The model and the box must stay as they are while it is in use.
  void pose(const Linearization& model, const Box& box, const fit::Control& control);

  // How much of the residuals' norm an unlimited step would remove. It is 0 at a minimum (Bates and Watts, 1981).
  double offset() const { return offset_; }

  // The best step with ‖scale·step‖ at most about `radius`. A parameter whose scale is 0 is not restrained.
  const Step& within(double radius, const Numbers& scale, const fit::Control& control);

  // Writes the standard error of each parameter that takes part, for residuals of variance 1.
  void spreads(double* out);

 private:
  // A linear least-squares problem in some of the parameters.
  struct Triangle {
    std::vector<size_t> order;
    // Their triangular factor, by rows and in that order, with the rotated residuals as its last column.
    Numbers U;

    size_t rank() const { return order.size(); }
    double* row(size_t i) { return U.data() + i * (rank() + 1); }
    const double* row(size_t i) const { return U.data() + i * (rank() + 1); }
  };

  bool isTriangular() const;
  void factor(Triangle& free, const Numbers& step) const;
  const Triangle& damp(const Triangle& free, double damping, const Numbers& scale);
  void solve(const Triangle& free);
  double dampingFor(double radius, const Numbers& scale);
  void walkWithinBounds(double damping, const Numbers& scale);

  const fit::Control* control_ = nullptr;
  const Linearization* model_ = nullptr;
  const Box* box_ = nullptr;
  Triangle undamped_, damped_, unblocked_;
  // The latest solution, the part of it that has been taken, and room for one row.
  Numbers solution_, taken_, work_;
  Step step_;
  double offset_ = 0;
  bool pressed_ = false;
};

}  // namespace madam::nls
