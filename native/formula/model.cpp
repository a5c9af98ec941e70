#include "formula/model.h"

#include <limits>

namespace madam::formula {

// Rounding may move the sum of squares through the observations, through each parameter's term, and in the sum itself.
void setCost(nls::Linearization& at, double magnitude, double inaccuracy) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  at.measureColumns();
  at.cost = at.squares();
  double terms = magnitude;
  for (size_t j = 0; j < at.size(); j++) terms += std::abs(at.x[j]) * at.lengths[j];
  const double error = (epsilon + inaccuracy) * terms, norm = at.lengths.back();
  at.resolution = inaccuracy * terms;
  at.costError = error * (2 * norm + error) + 32 * epsilon * norm * norm;
}

nls::Linearization Model::linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const {
  Numbers R = factor(full_, x.data(), data_, rows, control);
  nls::Linearization at{std::move(x), std::move(R)};
  setCost(at, rows.magnitude);
  return at;
}

}  // namespace madam::formula
