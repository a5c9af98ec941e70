// The kernels behind the integrators in ode/. They exist in double precision only, and every length is in whole lanes.
#pragma once

#include <cstddef>

namespace madam {

// A place in a sparse matrix.
struct Entry {
  size_t row, col;
};

struct OdeKernels {
  // out = base + Σ weights[k]·vector k, where the vectors follow one another. A null base is 0, and `out` may be
  // `base`.
  void (*combine)(double* out, const double* base, const double* vectors, const double* weights, size_t count,
                  size_t length);
  // For each entry in order, adds its factor times row `col` of `from` to row `row` of `to`, which may be the same
  // matrix.
  void (*operate)(double* to, const double* from, const Entry* entries, const double* factors, size_t count,
                  size_t width);
};

}  // namespace madam
