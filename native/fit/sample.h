// The rows that a fit is made from, normalised. Each is stored times the square root of its weight, which turns a
// weighted fit into a plain one whose intercept belongs to the column of those roots, and not to a column of ones.
#pragma once

#include "fit/columns.h"

namespace madam::fit {

class Sample {
 public:
  Columns A, b;
  // Whether there is an intercept.
  const bool centred;
  // The sum of the weights, on a scale where none is above 1.
  Precise weight;
  // The weight that is 1 on that scale, or 0 if there are none.
  double largestWeight = 0;

  // `weights` is empty, or has a positive number for each row. `leastScale` is that of Columns::normalise.
  Sample(Columns matrix, Columns target, Numbers weights, bool intercept, double leastScale, const Control& control);

  // A copy of some rows, in the same units.
  Sample(const Sample& all, const Indices& rows, const Control& control);

  double root(size_t i) const { return roots_.empty() ? 1 : roots_[i]; }

  // The multiple of the roots that is nearest to a vector with an entry for each row.
  Precise mean(const PreciseVector& values) const;

  Precise residual(size_t i, const PreciseVector& x, Precise constant) const {
    return offset(i, constant) - fitKernels().dot({A.row(i), nullptr}, x.read(), A.cols);
  }

  // The residual where x is 0.
  Precise offset(size_t i, Precise constant) const {
    return *b.row(i) - (roots_.empty() ? constant : constant * roots_[i]);
  }

  // The sum of the squares of b about its mean, whether or not the fit is centred.
  double totalSquares() const;

 private:
  void measure(const Control& control);

  // Empty if there are no weights.
  Numbers roots_;
};

}  // namespace madam::fit
