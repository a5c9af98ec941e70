// The iteration of Levenberg and Marquardt, with variable projection (Golub and Pereyra, 1973; Kaufman, 1975). It
// proposes points and is told their linearizations, so that several fits can share one pass over their rows.
#pragma once

#include "nls/subproblem.h"

namespace madam::nls {

// When the parameters that enter linearly are solved for outright.
enum class Projection { never, atStart, always };

struct Settings {
  Projection projection;
  // A fit has converged when it is within this many standard errors of the minimum.
  double tolerance;
  // It also ends at a cost of this or less.
  double target;
  // If this is above 0, the parameters are alike in scale, as logarithms are, and no step in them is longer.
  double longestStep = 0;
};

enum class Status { running, converged, target, stalled, notFinite };

// One turn is propose(); then project(), if it projects(); then judge(). It may be moved only before its first turn.
class Iteration {
 public:
  Iteration(const Settings& settings, const std::vector<size_t>& linear, Box box);

  // Begins a fit of so many rows, in the memory of the last.
  void restart(const double* start, size_t rows);

  // Sets the point of `trial`.
  void propose(const fit::Control& control);

  bool projects() const;
  // Solves for the trial's linear parameters, once `partial` has the factor that they have there.
  void project(const fit::Control& control);

  // Takes or refuses the trial, once all the rest of it is set.
  void judge(const fit::Control& control);

  // Until a point has been finite, it is the start, with a cost of NaN and no factor.
  const Linearization& best() const { return best_; }

  Box box;
  Linearization trial, partial;
  Status status = Status::running;
  size_t evaluations = 0, iterations = 0;

 private:
  void judgeStart(const fit::Control& control);
  void judgeStep(const fit::Control& control);
  void judgeByOffset(double gain, const fit::Control& control);
  void acceptTrial(const fit::Control& control);
  void widenScale();
  double standardError() const;

  const Settings settings_;
  const std::vector<size_t>& linear_;
  double rootOfRows_ = 0;
  Linearization best_;
  Subproblem subproblem_, linearSubproblem_;
  const Step* step_ = nullptr;
  Box linearBox_;
  Numbers scale_, unscaled_;
  double radius_ = 0;
};

}  // namespace madam::nls
