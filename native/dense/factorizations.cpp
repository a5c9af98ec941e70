#include "dense/factorizations.h"

#include <algorithm>
#include <vector>

#include "dense/reflection.h"
#include "fit/gram.h"
#include "simd/dispatch.h"

namespace madam::dense {
namespace {

// So many reflections are found, and then applied together, so that the rest of the matrix is read once for all.
constexpr size_t panelWidth = 32;

}  // namespace

Matrix triangularFactor(Matrix A, const fit::Control& control) {
  const size_t size = A.cols();
  Matrix vectors(A.rows(), std::min(panelWidth, size));
  for (size_t first = 0; first < size; first += panelWidth) {
    const size_t next = std::min(size, first + panelWidth);
    std::vector<Reflection> panel;
    for (size_t k = first; k < next; k++) {
      control.check();
      panel.emplace_back(A[k], k, A.rows(), vectors[k - first]).reflectColumns(A, k + 1, next - k - 1);
    }
    control.each(fit::piecesOf(size - next, rowsAtOnce), [&](size_t task) {
      const size_t col = next + task * rowsAtOnce;
      for (const Reflection& reflection : panel) reflection.reflectColumns(A, col, std::min(rowsAtOnce, size - col));
    });
  }
  Matrix rows(size, size);
  for (size_t i = 0; i < size; i++) {
    for (size_t j = i; j < size; j++) rows[i][j] = A[i][i] < 0 ? -A[j][i] : A[j][i];
  }
  return rows;
}

// Back substitution, for a group of columns at a time.
Matrix triangularInverse(Matrix rows, const fit::Control& control) {
  const size_t size = rows.cols();
  Matrix inverse(size, size);
  control.each(fit::piecesOf(size, columnsInTask), [&](size_t task) {
    const size_t first = task * columnsInTask, end = std::min(size, first + columnsInTask);
    for (size_t i = end; i-- > 0;) {
      const size_t col = std::max(first, i);
      double sums[columnsInTask];
      kernels<double>().multiply(inverse.block(col, end - col, i + 1, end), rows[i] + i + 1, sums);
      for (size_t j = col; j < end; j++) inverse[j][i] = (double(i == j) - sums[j - col]) / rows[i][i];
    }
  });
  return inverse;
}

Matrix innerProducts(Matrix A, const fit::Control& control) {
  const auto gather = [&](size_t row, size_t first, size_t count, double* out) {
    for (size_t j = 0; j < count; j++) out[j] = A[first + j][row];
  };
  const fit::Gram gram = fit::gramOf(A.cols(), A.rows(), fit::Products::rounded, control, gather);
  Matrix products(A.cols(), A.cols());
  for (size_t j = 0; j < A.cols(); j++) std::copy_n(gram.entries[j].hi.data(), A.cols(), products[j]);
  return products;
}

}  // namespace madam::dense
