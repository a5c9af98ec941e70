// A local fit from one start: Levenberg-Marquardt, with variable projection (Golub and Pereyra, 1973; Kaufman, 1975).
#pragma once

#include <limits>

#include "curve/step.h"

namespace madam::curve {

// When the parameters that enter linearly are solved for outright.
enum class Projection { never, atStart, always };

struct Problem {
  Data data;
  // Its outputs are the residual's slope in each parameter, and then the residual.
  Program full;
  // The same for the `linear` parameters alone, in which its residual must be linear.
  Program partial;
  std::vector<size_t> linear;
  Box box;
  Projection projection;
  // The norm of the observations, which bounds the residuals' accuracy.
  double magnitude;
  // A descent has converged when it is within this many standard errors of the minimum.
  double tolerance;
  double target;
};

enum class Status { running, converged, target, stalled, notFinite };

class Descent {
 public:
  Descent(const Problem& problem, const double* start);

  // Evaluates one point. If that is cancelled, the best point stays as it was.
  void advance(const fit::Control& control);

  const Linearization& best() const { return best_; }
  double squares() const { return best_.R.empty() ? std::numeric_limits<double>::quiet_NaN() : best_.squares(); }

  Status status = Status::running;
  size_t evaluations = 0, iterations = 0;

 private:
  void begin(const fit::Control& control);
  void tryStep(const fit::Control& control);
  Linearization evaluate(Numbers x, bool projects, const fit::Control& control);
  void project(Numbers& x, const fit::Control& control) const;
  void moveTo(Linearization point);
  void resetRegion();
  void widenScale();
  double blur() const;
  double standardError() const;

  const Problem& problem_;
  Linearization best_;
  Numbers scale_;
  double radius_ = 0;
  bool projecting_;
};

}  // namespace madam::curve
