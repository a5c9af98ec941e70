#include "nls/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace madam::nls {

double Linearization::columnProduct(size_t a, size_t b) const {
  double sum = 0;
  for (size_t i = 0; i <= std::min(a, b); i++) sum += at(i, a) * at(i, b);
  return sum;
}

bool Linearization::finite() const { return std::isfinite(std::inner_product(R.begin(), R.end(), R.begin(), cost)); }

}  // namespace madam::nls
