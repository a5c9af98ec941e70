#pragma once

#include "dense/matrix.h"

namespace madam::dense {

// Householder's reflection I − tau·v·vᵀ, which turns the entries of a vector below `pivot` to 0 (Golub and Van Loan,
// Matrix Computations, section 5.1).
class Reflection {
 public:
  // Reflects x. `v` has room for `length` numbers, and outlives this.
  Reflection(double* x, size_t pivot, size_t length, double* v);

  // Multiplies so many of A's columns, from `col` on, by the reflection from the left.
  void reflectColumns(Matrix& A, size_t col, size_t count) const;

  // Multiplies A's rows, from `row` on, by the reflection from the right.
  void reflectRows(Matrix& A, size_t row) const;

 private:
  const double* v_;
  // v is 0 outside these. A matrix that is nearly triangular already then costs little.
  size_t pivot_, end_;
  double tau_ = 0;
};

}  // namespace madam::dense
