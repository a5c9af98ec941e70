// The algebra of Gaussian process regression (Rasmussen and Williams, 2006, algorithm 2.1 and equation 5.9).
#pragma once

#include <optional>
#include <vector>

#include "dense/matrix.h"

namespace madam::gp {

// R, the matrix of correlations among some sites, with a nugget added to its diagonal.
class Correlation {
 public:
  // The sites follow one another, each with a coordinate for every entry of `isChoice`.
  Correlation(const double* sites, size_t count, std::vector<int32_t> isChoice);

  size_t count() const { return count_; }
  size_t dimension() const { return isChoice_.size(); }

  // Returns log det R, or nothing if rounding leaves R not positive definite. The methods below need its success.
  std::optional<double> factor(const double* weights, double nugget);

  // values = R⁻¹·values
  void solve(double* values);

  // The derivatives of (yᵀR⁻¹y + log det R)/2 by each weight, where α = R⁻¹y. It returns that by the nugget.
  double differentiate(const double* alpha, double* byWeight);

  struct Prediction {
    double mean, variance;
  };

  // rᵀα and 1 − rᵀR⁻¹r, where r has the point's correlations with the sites.
  Prediction predict(const double* alpha, const double* point);

 private:
  Sites firstSites(size_t count) const;
  const double* site(size_t i) const { return &sites_[i * dimension()]; }
  double dot(const double* a, const double* b, size_t length) const;
  void whiten(const double* values, size_t length, double* out) const;
  void multiplyTransposed(const double* values, size_t length, double* out) const;
  bool extendFactor(size_t i, double nugget);

  size_t count_;
  std::vector<int32_t> isChoice_;
  std::vector<double> sites_, weights_, correlations_, work_;
  dense::Matrix columns_;
  // W = L⁻¹ for R = L·Lᵀ, by rows and by columns. With both at hand, all that follows is products.
  dense::Matrix rowsOfW_, columnsOfW_;
  // Entry [i][j], for j < i, is the derivative of that correlation by its squared distance.
  dense::Matrix slopes_;
  const KernelTable* kernels_;
};

}  // namespace madam::gp
