// Each solver improves x until a step computed from the data's own gradient is negligible.
#pragma once

#include "fit/problem.h"

namespace madam::fit {

enum class Outcome { converged, failed, tooManyColumns };

// For a solver that has run out of patience. Only exact products are given the benefit of the doubt.
inline Outcome verdict(const Movement& last, Products products) {
  return last.slight && products == Products::exact ? Outcome::converged : Outcome::failed;
}

// Least squares and ridge, by the Gram matrix of the columns.
Outcome solveSmooth(const Problem& problem, Products products, PreciseVector& x);

// Lasso and elastic net, by that of a working set of columns. It starts from x.
Outcome solveLasso(const Problem& problem, Products products, PreciseVector& x);

// Anything but the pure lasso, whose columns in use never outnumber the rows, by the Gram matrix of the rows.
Outcome solveWide(const Problem& problem, Products products, PreciseVector& x);

}  // namespace madam::fit
