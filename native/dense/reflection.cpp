#include "dense/reflection.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "simd/dispatch.h"

namespace madam::dense {
namespace {

// Loads are quickest from the start of a cache line, and zeros before the pivot do no harm.
size_t lineStart(size_t row) { return row - row % lineLength; }

// Right even where the squares would overflow or vanish.
double safeNorm(const double* first, const double* last) {
  double largest = 0, squares = 0;
  for (const double* x = first; x != last; x++) largest = std::max(largest, std::abs(*x));
  for (const double* x = first; x != last; x++) squares += (*x / largest) * (*x / largest);
  return largest * std::sqrt(squares);
}

}  // namespace

Reflection::Reflection(double* x, size_t pivot, size_t length, double* v) : v_(v), pivot_(pivot), end_(length) {
  while (end_ > pivot + 1 && x[end_ - 1] == 0) end_--;
  if (end_ == pivot + 1) return;
  const double image = -std::copysign(safeNorm(x + pivot, x + end_), x[pivot]), head = x[pivot] - image;
  tau_ = -head / image;
  std::fill(v + lineStart(pivot), v + pivot, 0.0);
  v[pivot] = 1;
  for (size_t i = pivot + 1; i < end_; i++) v[i] = x[i] / head;
  x[pivot] = image;
  std::fill(x + pivot + 1, x + end_, 0.0);
}

void Reflection::reflectColumns(Matrix& A, size_t col, size_t count) const {
  if (tau_ == 0) return;
  const KernelTable& table = *currentLevel().kernels;
  const size_t begin = lineStart(pivot_);
  // A few at a time, so that they are still in the first cache when they are changed.
  for (size_t j = col; j < col + count; j += rowsAtOnce) {
    const size_t few = std::min(rowsAtOnce, col + count - j);
    double factors[rowsAtOnce];
    table.float64.multiply(A.block(j, few, begin, end_), v_ + begin, factors);
    for (size_t k = 0; k < few; k++) factors[k] *= -tau_;
    table.dense.addOuter(A[j] + begin, few, A.stride(), factors, v_ + begin, end_ - begin);
  }
}

void Reflection::reflectRows(Matrix& A, size_t row) const {
  if (tau_ == 0) return;
  const KernelTable& table = *currentLevel().kernels;
  const size_t begin = lineStart(row), length = A.rows() - begin, count = end_ - pivot_;
  const std::vector<double> zeros(count);
  Matrix image(length, 1);
  // The kernel gives 2·A·v.
  table.float64.addRows(A.block(pivot_, count, begin, A.rows()), v_ + pivot_, zeros.data(), image[0]);
  for (size_t i = 0; i < length; i++) image[0][i] *= begin + i < row ? 0 : -tau_ / 2;
  table.dense.addOuter(A[pivot_] + begin, count, A.stride(), v_ + pivot_, image[0], length);
}

}  // namespace madam::dense
