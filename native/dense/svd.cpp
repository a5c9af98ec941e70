// The singular value decomposition of Golub and Kahan (1965), as in Golub and Van Loan's Matrix Computations, sections
// 5.4.8 and 8.6.3. The left singular vectors are never formed.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "dense/factorizations.h"
#include "dense/reflection.h"
#include "simd/dispatch.h"

namespace madam::dense {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// A value takes about two sweeps. Only a matrix that is not finite takes this many.
constexpr size_t mostSweeps = 30;

// Divides by the power of 2 that brings the largest entry near 1, so that no square overflows, and returns its
// exponent.
int normalize(Matrix& A) {
  double largest = 0;
  for (size_t j = 0; j < A.cols(); j++) {
    for (size_t i = 0; i < A.rows(); i++) largest = std::max(largest, std::abs(A[j][i]));
  }
  const int exponent = std::isnormal(largest) ? std::ilogb(largest) : 0;
  const double scale = std::ldexp(1.0, -exponent);
  for (size_t j = 0; j < A.cols(); j++) {
    for (size_t i = 0; i < A.rows(); i++) A[j][i] *= scale;
  }
  return exponent;
}

// The rotation that turns (y, z) into (length, 0).
struct Givens {
  double length, cos, sin;

  Givens(double y, double z) : length(std::sqrt(y * y + z * z)), cos(1), sin(0) {
    // Below this, the squares have lost digits to underflow.
    if (length < 0x1p-480) length = std::hypot(y, z);
    if (length == 0) return;
    cos = y / length;
    sin = z / length;
  }
};

// An upper bidiagonal matrix, which rotations make diagonal.
class Bidiagonal {
 public:
  std::vector<double> diagonal, above;
  // Those from the right, in order.
  std::vector<Rotation> rotations;

  explicit Bidiagonal(size_t size) : diagonal(size), above(size) {}

  void diagonalize(const fit::Control& control) {
    rotations.reserve(diagonal.size() * diagonal.size());
    double norm = 0;
    for (size_t i = 0; i < diagonal.size(); i++) norm = std::max(norm, std::abs(diagonal[i]) + std::abs(above[i]));
    const auto negligible = [&](double entry) { return !(std::abs(entry) > epsilon * norm); };
    for (size_t last = diagonal.size() - 1, sweeps = 0; last > 0 && sweeps < mostSweeps * diagonal.size();) {
      size_t first = last;
      while (first > 0 && !negligible(above[first - 1])) first--;
      if (first == last) {
        last--;
        continue;
      }
      control.check();
      sweeps++;
      const size_t zero = size_t(std::find_if(&diagonal[first], &diagonal[last], negligible) - diagonal.data());
      zero < last ? clearRow(zero, last) : sweep(first, last);
    }
  }

 private:
  // A row with 0 on the diagonal is emptied by rotations from the left, which splits the matrix there.
  void clearRow(size_t row, size_t last) {
    double entry = std::exchange(above[row], 0.0);
    for (size_t j = row + 1; j <= last; j++) {
      const Givens turn(diagonal[j], entry);
      diagonal[j] = turn.length;
      entry = -turn.sin * above[j];
      above[j] *= turn.cos;
    }
  }

  // Wilkinson's: the eigenvalue of the last two rows and columns of BᵀB that is nearer to the last entry.
  double shift(size_t first, size_t last) const {
    const double d = diagonal[last - 1], e = above[last - 1], before = last - 1 > first ? above[last - 2] : 0;
    const double corner = diagonal[last] * diagonal[last] + e * e, half = (d * d + before * before - corner) / 2;
    return corner - (d * e) * (d * e) / (half + std::copysign(std::hypot(half, d * e), half));
  }

  // One step of the QR algorithm on BᵀB, made by chasing a bulge down B.
  void sweep(size_t first, size_t last) {
    double y = diagonal[first] * diagonal[first] - shift(first, last), z = diagonal[first] * above[first];
    for (size_t k = first; k < last; k++) {
      const Givens right(y, z);
      rotations.push_back({k, right.cos, right.sin});
      if (k > first) above[k - 1] = right.length;
      const double beside = right.cos * above[k] - right.sin * diagonal[k], next = right.cos * diagonal[k + 1];
      const Givens left(right.cos * diagonal[k] + right.sin * above[k], right.sin * diagonal[k + 1]);
      diagonal[k] = left.length;
      diagonal[k + 1] = left.cos * next - left.sin * beside;
      above[k] = y = left.cos * beside + left.sin * next;
      z = left.sin * above[k + 1];
      above[k + 1] *= left.cos;
    }
  }
};

// Reflects A's columns and rows in turn, and multiplies the reflections of the rows together in V.
Bidiagonal bidiagonalize(Matrix& A, Matrix& V, const fit::Control& control) {
  const size_t size = A.cols();
  Bidiagonal B(size);
  Matrix left(A.rows(), 1), right(size, size);
  std::vector<double> row(size);
  std::vector<Reflection> reflections;
  for (size_t k = 0; k < size; k++) {
    control.check();
    Reflection(A[k], k, A.rows(), left[0]).reflectColumns(A, k + 1, size - k - 1);
    B.diagonal[k] = A[k][k];
    if (k + 1 == size) break;
    for (size_t j = k + 1; j < size; j++) row[j] = A[j][k];
    reflections.emplace_back(row.data(), k + 1, size, right[k]).reflectRows(A, k + 1);
    B.above[k] = row[k + 1];
  }
  control.each(fit::piecesOf(size, columnsInTask), [&](size_t task) {
    const size_t first = task * columnsInTask, end = std::min(size, first + columnsInTask);
    for (size_t j = first; j < end; j++) V[j][j] = 1;
    for (size_t k = end - 1; k-- > 0;) reflections[k].reflectColumns(V, first, end - first);
  });
  return B;
}

// Each strip of V's rows takes all the rotations while it is in the cache.
void rotate(Matrix& V, const std::vector<Rotation>& rotations, const fit::Control& control) {
  const size_t size = V.rows();
  control.each(fit::piecesOf(size, stripRows), [&](size_t task) {
    const size_t row = task * stripRows, count = std::min(stripRows, size - row);
    Matrix strip(stripRows, size);
    for (size_t j = 0; j < size; j++) std::copy_n(V[j] + row, count, strip[j]);
    currentLevel().kernels->dense.rotate(strip[0], rotations.data(), rotations.data() + rotations.size());
    for (size_t j = 0; j < size; j++) std::copy_n(strip[j], count, V[j] + row);
  });
}

}  // namespace

Matrix singularVectors(Matrix A, const fit::Control& control) {
  const size_t size = A.cols();
  const int exponent = normalize(A);
  Matrix V(size, size + 1);
  Bidiagonal B = bidiagonalize(A, V, control);
  B.diagonalize(control);
  rotate(V, B.rotations, control);

  for (double& value : B.diagonal) value = std::abs(value);
  const double rounding = std::sqrt(double(size)) * epsilon * *std::max_element(B.diagonal.begin(), B.diagonal.end());
  for (size_t j = 0; j < size; j++) V[size][j] = B.diagonal[j] < rounding ? 0 : std::ldexp(B.diagonal[j], exponent);
  return V;
}

}  // namespace madam::dense
