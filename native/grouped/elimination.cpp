#include "grouped/elimination.h"

#include <algorithm>
#include <cmath>

namespace madam::grouped {
namespace {

// What is left of a column is rounding if it is less than this share of its length.
constexpr double rounding = 1e-13;

}  // namespace

// Modified Gram-Schmidt.
size_t eliminate(nls::Linearization& level, const std::vector<size_t>& own, const nls::Box& box, double* taken) {
  const size_t size = level.size(), width = size + 1;
  const auto entry = [&](size_t i, size_t j) -> double& { return level.R[i * width + j]; };
  const auto product = [&](size_t a, size_t b) {
    double sum = 0;
    for (size_t i = 0; i < width; i++) sum += entry(i, a) * entry(i, b);
    return sum;
  };
  Numbers least(size), slopes(size), direction(width);
  for (size_t j = 0; j < size; j++) {
    least[j] = rounding * std::sqrt(product(j, j));
    slopes[j] = product(j, size);
  }

  size_t rank = 0;
  for (size_t k = 0; k < own.size(); k++) {
    const size_t pivot = own[k];
    const double x = level.x[pivot], length = std::sqrt(product(pivot, pivot));
    const bool pressed = (x <= box.lower[pivot] && slopes[pivot] >= 0) || (x >= box.upper[pivot] && slopes[pivot] <= 0);
    if (pressed || !(length > least[pivot])) continue;
    rank++;
    for (size_t i = 0; i < width; i++) direction[i] = entry(i, pivot) / length;
    for (size_t j = 0; j < width; j++) {
      double along = 0;
      for (size_t i = 0; i < width; i++) along += direction[i] * entry(i, j);
      for (size_t i = 0; i < width; i++) entry(i, j) -= along * direction[i];
      taken[k * width + j] = along;
    }
  }

  for (size_t j = 0; j < size; j++) {
    if (std::sqrt(product(j, j)) > least[j] && !std::binary_search(own.begin(), own.end(), j)) continue;
    for (size_t i = 0; i < width; i++) entry(i, j) = 0;
  }
  return rank;
}

void absorb(Numbers& R, Numbers rows, size_t width) {
  for (double* row = rows.data(); row != rows.data() + rows.size(); row += width) {
    for (size_t i = 0; i < width; i++) {
      if (row[i] == 0) continue;
      double* const upper = &R[i * width];
      const double length = std::hypot(upper[i], row[i]), cosine = upper[i] / length, sine = row[i] / length;
      for (size_t j = i; j < width; j++) {
        const double above = upper[j];
        upper[j] = cosine * above + sine * row[j];
        row[j] = cosine * row[j] - sine * above;
      }
    }
  }
}

}  // namespace madam::grouped
