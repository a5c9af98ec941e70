// Double-double numbers and vectors. Squaring a matrix squares its condition number, which twice the digits absorb.
#pragma once

#include <cmath>
#include <vector>

#include "simd/dispatch.h"

namespace madam::fit {

using Indices = std::vector<size_t>;
using Numbers = std::vector<double>;

inline const FitKernels& fitKernels() { return currentLevel().kernels->fit; }

inline Precise exactSum(double a, double b) {
  const double sum = a + b, fromB = sum - a;
  return {sum, (a - (sum - fromB)) + (b - fromB)};
}

inline Precise operator+(Precise a, Precise b) {
  const Precise sum = exactSum(a.hi, b.hi);
  return exactSum(sum.hi, sum.lo + (a.lo + b.lo));
}

inline Precise operator-(Precise a) { return {-a.hi, -a.lo}; }
inline Precise operator-(Precise a, Precise b) { return a + -b; }

inline Precise operator*(Precise a, Precise b) {
  const double product = a.hi * b.hi;
  return exactSum(product, std::fma(a.hi, b.hi, -product) + (a.hi * b.lo + a.lo * b.hi));
}

inline Precise operator/(Precise a, Precise b) {
  const double quotient = a.hi / b.hi;
  return exactSum(quotient, (a - b * quotient).hi / b.hi);
}

// For a > 0.
inline Precise squareRoot(Precise a) {
  const double root = std::sqrt(a.hi);
  return exactSum(root, (a - Precise(root) * root).hi / (2 * root));
}

// a·2^exponent
inline Precise scaled(Precise a, int exponent) { return {std::ldexp(a.hi, exponent), std::ldexp(a.lo, exponent)}; }

inline double signOf(double a) { return a > 0 ? 1 : a < 0 ? -1 : 0; }

struct PreciseVector {
  Numbers hi, lo;

  explicit PreciseVector(size_t count = 0) : hi(count), lo(count) {}

  size_t size() const { return hi.size(); }
  Precise operator[](size_t i) const { return {hi[i], lo[i]}; }
  Halves<const double> read(size_t from = 0) const { return {hi.data() + from, lo.data() + from}; }
  Halves<double> write(size_t from = 0) { return {hi.data() + from, lo.data() + from}; }

  void set(size_t i, Precise value) {
    hi[i] = value.hi;
    lo[i] = value.lo;
  }
  void add(size_t i, Precise value) { set(i, (*this)[i] + value); }
  void push(Precise value) {
    hi.push_back(value.hi);
    lo.push_back(value.lo);
  }
  void erase(size_t i) {
    hi.erase(hi.begin() + std::ptrdiff_t(i));
    lo.erase(lo.begin() + std::ptrdiff_t(i));
  }

  // `other` may be shorter, and counts as padded with zeros.
  void addScaled(Precise factor, const PreciseVector& other) {
    fitKernels().addScaled(write(), factor, other.read(), other.size());
  }
  Precise dot(const PreciseVector& other) const { return fitKernels().dot(read(), other.read(), other.size()); }

  PreciseVector pick(const Indices& indices) const {
    PreciseVector picked(indices.size());
    for (size_t k = 0; k < indices.size(); k++) picked.set(k, (*this)[indices[k]]);
    return picked;
  }

  // The reverse of pick.
  void place(const Indices& indices, const PreciseVector& values) {
    for (size_t k = 0; k < values.size(); k++) set(indices[k], values[k]);
  }
};

}  // namespace madam::fit
