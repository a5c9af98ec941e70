// Gaussian elimination with partial pivoting. It is kept as its operations on rows, so that zeros cost nothing and one
// factorization serves a point's values and every lane of its slopes.
#pragma once

#include "ode/equations.h"

namespace madam::ode {

class LinearSystem {
 public:
  explicit LinearSystem(const Shape& shape) : shape_(shape) {}

  // Overwrites the matrix, which is by rows. One that is singular gives solutions that are not finite.
  void factor(Numbers& matrix);

  // Each overwrites its part of `right`.
  void solveValues(double* right, double* out) const;
  void solveSlopes(double* right, double* out) const;

 private:
  struct Operations {
    std::vector<Entry> entries;
    Numbers factors;

    void add(size_t to, size_t from, double factor) {
      entries.push_back({to, from});
      factors.push_back(factor);
    }
    void clear() {
      entries.clear();
      factors.clear();
    }
  };

  const Shape shape_;
  const OdeKernels& kernels_ = currentLevel().kernels->ode;
  // The first make the matrix diagonal but for the order of its rows. The second divide, and put those in order.
  Operations eliminations_, divisions_;
  std::vector<size_t> pivots_;
};

}  // namespace madam::ode
