// Minimises ‖Ax + c − b‖²/(2·rows) + l1·‖x‖₁ + l2·‖x‖²/2. docs/fit.md outlines the method.
#pragma once

#include "fit/columns.h"

namespace madam::fit {

struct Options {
  double l1, l2;
  bool intercept;
};

struct Model {
  Numbers coefficients;
  double intercept = 0;
  bool converged = false;
};

// A and b are full, and are overwritten. Throws Cancelled or std::bad_alloc.
Model solve(Columns& A, Columns& b, const Options& options, Control& control);

}  // namespace madam::fit
