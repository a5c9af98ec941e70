// The kernels behind the Gaussian process in gp/. They exist in double precision only.
#pragma once

#include <cstddef>
#include <cstdint>

namespace madam {

// Points by coordinate. Two numbers differ by the square of their difference, and two choices by 0 or 1.
struct Sites {
  const double* columns;
  size_t count, dimension, stride;
  const int32_t* isChoice;
};

struct ProcessKernels {
  // The Matérn 5/2 correlation of a point with each site, and its derivative by their squared distance, which is the
  // sum over the coordinates of weight × difference.
  void (*correlate)(const Sites&, const double* weights, const double* point, double* correlations, double* slopes);
  // For each coordinate, adds to `sums` the sum over the sites of factor × difference from the point.
  void (*addDifferences)(const Sites&, const double* factors, const double* point, double* sums);
};

}  // namespace madam
