#include "formula/model.h"

#include <cmath>
#include <limits>

namespace madam::formula {
namespace {

// How far rounding may move the sum of squares: that of the observations, of each parameter's term, and of the sum.
double roundingOf(const nls::Linearization& at, double magnitude) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  double terms = magnitude;
  for (size_t j = 0; j < at.size(); j++) terms += std::abs(at.x[j]) * std::sqrt(at.columnProduct(j, j));
  const double error = epsilon * terms, norm = std::sqrt(at.cost);
  return error * (2 * norm + error) + 32 * epsilon * norm * norm;
}

}  // namespace

nls::Linearization Model::linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const {
  Numbers R = factor(full_, x.data(), data_, rows, control);
  nls::Linearization at{std::move(x), std::move(R)};
  at.cost = at.squares();
  at.costError = roundingOf(at, rows.magnitude);
  return at;
}

}  // namespace madam::formula
