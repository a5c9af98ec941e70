#include "gp/correlation.h"

#include <algorithm>
#include <cmath>

#include "simd/dispatch.h"

namespace madam::gp {
namespace {

// A triangle is multiplied in bands of this many rows, each as long as its longest, which skips most of the zeros.
constexpr size_t band = 16;

// A pivot below this share of its nugget is rounding: in exact arithmetic it is at least the whole of it.
constexpr double leastPivot = 0.5;

}  // namespace

Correlation::Correlation(const double* sites, size_t count, std::vector<int32_t> isChoice)
    : count_(count),
      isChoice_(std::move(isChoice)),
      sites_(sites, sites + count * dimension()),
      weights_(dimension()),
      correlations_(count),
      work_(count),
      columns_(count, dimension()),
      rowsOfW_(count, count),
      columnsOfW_(count, count),
      slopes_(count, count),
      kernels_(currentLevel().kernels) {
  for (size_t i = 0; i < count; i++) {
    for (size_t j = 0; j < dimension(); j++) columns_[j][i] = site(i)[j];
  }
}

Sites Correlation::firstSites(size_t count) const {
  return {columns_[0], count, dimension(), columns_.stride(), isChoice_.data()};
}

double Correlation::dot(const double* a, const double* b, size_t length) const {
  double product;
  kernels_->float64.multiply({a, 1, length, length}, b, &product);
  return product;
}

// out = W·values, for the leading rows and columns of W.
void Correlation::whiten(const double* values, size_t length, double* out) const {
  for (size_t begin = 0; begin < length; begin += band) {
    const size_t end = std::min(begin + band, length);
    kernels_->float64.multiply(rowsOfW_.block(begin, end - begin, 0, end), values, out + begin);
  }
}

// out = Wᵀ·values, likewise.
void Correlation::multiplyTransposed(const double* values, size_t length, double* out) const {
  for (size_t begin = 0; begin < length; begin += band) {
    const size_t count = std::min(band, length - begin);
    kernels_->float64.multiply(columnsOfW_.block(begin, count, begin, length), values + begin, out + begin);
  }
}

// Cholesky's method by bordering. Row i of L is l = W·r with a pivot after it, and that of W is (−Wᵀl, 1) / pivot.
bool Correlation::extendFactor(size_t i, double nugget) {
  kernels_->process.correlate(firstSites(i), weights_.data(), site(i), correlations_.data(), slopes_[i]);
  whiten(correlations_.data(), i, work_.data());
  const double squaredPivot = 1 + nugget - dot(work_.data(), work_.data(), i);
  if (!(squaredPivot > leastPivot * nugget)) return false;
  double* const row = rowsOfW_[i];
  multiplyTransposed(work_.data(), i, row);
  columnsOfW_[i][i] = row[i] = 1 / std::sqrt(squaredPivot);
  for (size_t j = 0; j < i; j++) columnsOfW_[j][i] = row[j] *= -row[i];
  return true;
}

std::optional<double> Correlation::factor(const double* weights, double nugget) {
  std::copy_n(weights, dimension(), weights_.begin());
  double logDeterminant = 0;
  for (size_t i = 0; i < count_; i++) {
    if (!extendFactor(i, nugget)) return std::nullopt;
    logDeterminant -= 2 * std::log(rowsOfW_[i][i]);
  }
  return logDeterminant;
}

void Correlation::solve(double* values) {
  whiten(values, count_, work_.data());
  multiplyTransposed(work_.data(), count_, values);
}

double Correlation::differentiate(const double* alpha, double* byWeight) {
  double byNugget = 0;
  std::fill_n(byWeight, dimension(), 0.0);
  for (size_t i = 0; i < count_; i++) {
    // Row i of R⁻¹ = WᵀW, up to the diagonal.
    kernels_->float64.multiply(columnsOfW_.block(0, i + 1, i, count_), columnsOfW_[i] + i, work_.data());
    byNugget += (work_[i] - alpha[i] * alpha[i]) / 2;
    for (size_t j = 0; j < i; j++) work_[j] = (work_[j] - alpha[i] * alpha[j]) * slopes_[i][j];
    kernels_->process.addDifferences(firstSites(i), work_.data(), site(i), byWeight);
  }
  return byNugget;
}

Correlation::Prediction Correlation::predict(const double* alpha, const double* point) {
  kernels_->process.correlate(firstSites(count_), weights_.data(), point, correlations_.data(), work_.data());
  whiten(correlations_.data(), count_, work_.data());
  return {dot(correlations_.data(), alpha, count_), 1 - dot(work_.data(), work_.data(), count_)};
}

}  // namespace madam::gp
