// The kernels behind fit(). They exist in double precision only.
#pragma once

#include <cstddef>

namespace madam {

// The unrounded sum of two doubles, good to about 32 digits. fit/precise.h has its arithmetic.
struct Precise {
  double hi, lo;

  constexpr Precise(double high = 0, double low = 0) : hi(high), lo(low) {}
};

// Precise numbers as two arrays. Where they are only read, a null `lo` stands for zeros.
template <class T>
struct Halves {
  T* hi;
  T* lo;
};

// Every instruction set's tile of a Gram matrix divides this.
constexpr size_t gramPadding = 24;

// One panel's share of a block of a Gram matrix: sum[i][j] += Σₖ left[k][i]·right[k][j]. The three have the same
// stride, a multiple of gramPadding. If left is right, entries above the diagonal may be skipped.
struct GramPanel {
  const double* left;
  const double* right;
  Halves<double> sum;  // without `lo`, the products are rounded
  size_t depth, rows, cols, stride;
};

struct FitKernels {
  // Widens each column's range to take in a row.
  void (*widen)(const double* row, double* least, double* most, size_t count);
  // row = (row − shift)·scale, which is then added to the sums and, squared, to the squares
  void (*rescale)(double* row, const double* shift, const double* scale, Halves<double> sums, double* squares,
                  size_t count);
  Precise (*dot)(Halves<const double> a, Halves<const double> b, size_t count);
  // sum += factor·a
  void (*addScaled)(Halves<double> sum, Precise factor, Halves<const double> a, size_t count);
  void (*gram)(const GramPanel&);
};

}  // namespace madam
