// Each solver improves x until a step computed from the data's own gradient is negligible.
#pragma once

#include "fit/statistics.h"

namespace madam::fit {

enum class Outcome { converged, failed, tooManyColumns };

struct Solution {
  PreciseVector x;
  // Set only where there is no penalty.
  Variances variances;

  explicit Solution(size_t count) : x(count) {}
};

// The cheaper kind, unless it is known not to serve or would save little.
Products firstProducts(const Problem& problem);

// Tries the solvers that suit the problem, and says whether one converged. With l1, it starts from the solution's x.
bool minimise(const Problem& problem, Solution& solution);

// For a solver that has run out of patience. Only exact products are given the benefit of the doubt.
inline Outcome verdict(const Movement& last, Products products) {
  return last.slight && products == Products::exact ? Outcome::converged : Outcome::failed;
}

// Least squares and ridge, by the Gram matrix of the columns.
Outcome solveSmooth(const Problem& problem, Products products, Solution& solution);

// Lasso and elastic net, by that of a working set of columns. It starts from x.
Outcome solveLasso(const Problem& problem, Products products, Solution& solution);

// Anything but the pure lasso, whose columns in use never outnumber the rows, by the Gram matrix of the rows.
Outcome solveWide(const Problem& problem, Products products, Solution& solution);

}  // namespace madam::fit
