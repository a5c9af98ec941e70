#pragma once

#include <functional>

#include "fit/control.h"
#include "fit/precise.h"

namespace madam::fit {

// Whether the products in a Gram matrix are rounded to doubles. That is several times faster, and serves for
// condition numbers up to about 1e6. A solver that finds it too coarse gives up, and is run again.
enum class Products { rounded, exact };

// The inner products of some vectors.
struct Gram {
  Products products;
  std::vector<PreciseVector> entries;
  // Each vector's length before any centring, which sets the scale of the arithmetic's errors.
  Numbers length;
  // How far from its true value the rounding of the input may have put each vector.
  Numbers noise;

  Gram(size_t count, Products kind)
      : products(kind), entries(count, PreciseVector(count)), length(count), noise(count) {}

  size_t size() const { return entries.size(); }

  void addToDiagonal(size_t i, double ridge) {
    entries[i].add(i, ridge);
    length[i] = std::sqrt(entries[i].hi[i]);
  }
};

// Writes entry k of `count` vectors, from vector `first` on.
using Gather = std::function<void(size_t k, size_t first, size_t count, double* out)>;

// For `count` vectors of `depth` entries. The lengths are left to addToDiagonal.
Gram gramOf(size_t count, size_t depth, Products products, const Control& control, const Gather& gather);

}  // namespace madam::fit
