// How well the data determine a least-squares fit.
#pragma once

#include <limits>

#include "fit/factor.h"
#include "fit/leverage.h"
#include "fit/problem.h"

namespace madam::fit {

constexpr double undetermined = std::numeric_limits<double>::infinity();

// The diagonal of the inverse of the normal equations' matrix, in normalised units: each coefficient's variance, if
// the residuals' is 1.
struct Variances {
  // The number of independent coefficients, the intercept included.
  size_t rank = 0;
  Numbers coefficients;
  double intercept = 0;
  std::optional<Leverage> leverage;
};

// From the factor of the Gram matrix of all the varying columns, and the columns that could not join it.
Variances variancesOf(const Problem& problem, const Factor& factor, const std::vector<Dependent>& dependents);

// For far more columns than rows, where no coefficient is taken to be determined.
Variances unbounded(const Problem& problem, size_t rank);

}  // namespace madam::fit
