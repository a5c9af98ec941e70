#include "ode/linear_system.h"

#include <numeric>

namespace madam::ode {

void LinearSystem::factor(Numbers& matrix) {
  const size_t n = shape_.states;
  const auto at = [&](size_t row, size_t col) -> double& { return matrix[pivots_[row] * n + col]; };
  eliminations_.clear();
  divisions_.clear();
  pivots_.resize(n);
  std::iota(pivots_.begin(), pivots_.end(), size_t(0));

  for (size_t k = 0; k < n; k++) {
    for (size_t i = k + 1; i < n; i++) {
      if (std::abs(at(i, k)) > std::abs(at(k, k))) std::swap(pivots_[i], pivots_[k]);
    }
    for (size_t i = k + 1; i < n; i++) {
      if (at(i, k) == 0) continue;
      const double factor = -at(i, k) / at(k, k);
      for (size_t j = k + 1; j < n; j++) at(i, j) += factor * at(k, j);
      eliminations_.add(pivots_[i], pivots_[k], factor);
    }
  }
  for (size_t k = n; k-- > 0;) {
    const double inverse = 1 / at(k, k);
    for (size_t i = 0; i < k; i++) {
      if (at(i, k) != 0) eliminations_.add(pivots_[i], pivots_[k], -at(i, k) * inverse);
    }
    divisions_.add(k, pivots_[k], inverse);
  }
}

void LinearSystem::solveValues(double* right, double* out) const {
  const double* factor = eliminations_.factors.data();
  for (const auto& [to, from] : eliminations_.entries) right[to] += *factor++ * right[from];
  factor = divisions_.factors.data();
  for (const auto& [to, from] : divisions_.entries) out[to] = *factor++ * right[from];
}

void LinearSystem::solveSlopes(double* right, double* out) const {
  const auto operate = [&](const Operations& list, double* to) {
    kernels_.operate(to + shape_.row(0), right + shape_.row(0), list.entries.data(), list.factors.data(),
                     list.entries.size(), shape_.width);
  };
  operate(eliminations_, right);
  std::fill(out + shape_.row(0), out + shape_.length, 0.0);
  operate(divisions_, out);
}

}  // namespace madam::ode
