// One job's local fit: Levenberg-Marquardt, with variable projection (Golub and Pereyra, 1973; Kaufman, 1975).
#pragma once

#include <limits>

#include "nls/model.h"

namespace madam::nls {

// When the parameters that enter linearly are solved for outright.
enum class Projection { never, atStart, always };

struct Settings {
  Projection projection;
  // A fit has converged when it is within this many standard errors of the minimum.
  double tolerance;
  // It also ends at a cost of this or less.
  double target;
};

enum class Status { running, converged, target, stalled, notFinite };

class LevenbergMarquardt {
 public:
  LevenbergMarquardt(const Model& model, const Settings& settings, Job job);

  // Evaluates one point. If that is cancelled, the best point stays as it was.
  void advance(const fit::Control& control);

  // Until a point has been finite, it is the start, with a cost of NaN and no factor.
  const Linearization& best() const { return best_; }

  Status status = Status::running;
  size_t evaluations = 0, iterations = 0;

 private:
  void begin(const fit::Control& control);
  void tryStep(const fit::Control& control);
  Linearization evaluate(Numbers x, bool projects, const fit::Control& control);
  void project(Numbers& x, const fit::Control& control) const;
  void moveTo(Linearization point, const fit::Control& control);
  void widenScale();
  bool projecting() const { return settings_.projection == Projection::always; }
  double standardError() const;

  const Model& model_;
  const Settings settings_;
  const Rows rows_;
  const Box box_;
  Linearization best_;
  Numbers scale_;
  double radius_ = 0;
};

}  // namespace madam::nls
