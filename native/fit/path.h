// Chooses the lasso penalty by K-fold cross-validation. Each fold goes down the penalties and starts every fit from the
// last, as in Friedman, Hastie and Tibshirani's "Regularization Paths for Generalized Linear Models" (2010).
#pragma once

#include "fit/problem.h"

namespace madam::fit {

// The usual grid: from the least penalty that keeps every coefficient at 0, down by equal ratios.
Numbers usualPenalties(const Problem& problem);

// `folds` holds the rows of each, and there are at least two. The penalties are positive and falling.
Path crossValidate(const Problem& problem, const std::vector<Indices>& folds, Numbers penalties);

}  // namespace madam::fit
