// The kernels behind the factorizations in dense/. They exist in double precision only.
#pragma once

#include <cstddef>

namespace madam {

// A plane rotation of column `at` and the next.
struct Rotation {
  size_t at;
  double cos, sin;
};

// The rows that are rotated together. A strip of a thousand columns fits the second cache.
constexpr size_t stripRows = 64;

struct DenseKernels {
  // Adds factors[j]·v to each of `count` columns that are `stride` apart.
  void (*addOuter)(double* columns, size_t count, size_t stride, const double* factors, const double* v, size_t length);
  // Applies the rotations in order to columns of stripRows entries that follow one another.
  void (*rotate)(double* strip, const Rotation* first, const Rotation* last);
};

}  // namespace madam
