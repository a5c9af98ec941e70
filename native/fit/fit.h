// Minimises Σ wᵢ·(Ax + c − b)ᵢ²/(2·Σ wᵢ) + l1·‖x‖₁ + l2·‖x‖²/2. docs/fit.md outlines the method.
#pragma once

#include <optional>

#include "fit/columns.h"
#include "fit/leverage.h"

namespace madam::fit {

struct Options {
  double l1, l2;
  bool intercept;

  bool penalised() const { return l1 > 0 || l2 > 0; }
};

struct Input {
  Columns A, b;
  // Each has one column. A row whose weight is not above 0 is left out. Rows with equal labels make a fold.
  std::optional<Columns> weights, labels;
  // Whether l1 is chosen by cross-validation: with no labels, over `folds` runs of rows, and with no penalties, over
  // the usual ones.
  bool validated = false;
  size_t folds = 0;
  Numbers penalties;

  Input(size_t rows, size_t cols) : A(rows, cols), b(rows, 1) {}
};

struct Path {
  // Each penalty, with the mean over the folds of its mean squared error.
  Numbers penalties, errors;
  size_t best = 0;
  bool converged = true;
};

// Of plain least squares.
struct Errors {
  // Infinite for what is not determined, and for everything if no freedom is left.
  Numbers coefficients;
  double intercept = 0;
  size_t freedom = 0;
  Indices undetermined;
  // The standard deviation of a row with the largest weight, and that weight, or 0 if there are none.
  double deviation = 0, largestWeight = 0;
  std::optional<Leverage> leverage;
};

struct Model {
  Numbers coefficients;
  double intercept = 0;
  bool converged = false;
  // NaN if b is constant.
  double r2 = 0, rmse = 0;
  double l1 = 0;
  std::optional<Errors> errors;
  std::optional<Path> path;
};

// The input is full. Throws Cancelled, std::bad_alloc, or std::domain_error if too few rows or folds have any weight.
Model solve(Input input, Options options, Control& control);

}  // namespace madam::fit
