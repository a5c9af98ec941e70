#include "fit/sample.h"

namespace madam::fit {
namespace {

// Columns such as 0.3 beside 0.1 + 0.2 differ by a rounding or two, and hold nothing to fit.
constexpr double flatness = 0x1p-51;

}  // namespace

Sample::Sample(Columns matrix, Columns target, Numbers weights, bool intercept, double leastScale,
               const Control& control)
    : A(std::move(matrix)),
      b(std::move(target)),
      centred(intercept),
      weight(double(A.rows)),
      roots_(std::move(weights)) {
  A.normalise(centred, leastScale, flatness, control);
  b.normalise(centred, 0, 0, control);
  if (roots_.empty()) return;
  largestWeight = *std::max_element(roots_.begin(), roots_.end());
  const double largest = std::sqrt(largestWeight);
  for (double& root : roots_) root = std::sqrt(root) / largest;
  for (Columns* columns : {&A, &b}) columns->scaleRows(roots_, control);
  measure(control);
}

Sample::Sample(const Sample& all, const Indices& rows, const Control& control)
    : A(all.A, rows, control), b(all.b, rows, control), centred(all.centred) {
  for (const size_t i : rows) roots_.push_back(all.root(i));
  measure(control);
}

void Sample::measure(const Control& control) {
  weight = fitKernels().dot({roots_.data(), nullptr}, {roots_.data(), nullptr}, roots_.size());
  for (Columns* columns : {&A, &b}) columns->measure(roots_, centred ? 1 / weight : 0, control);
}

Precise Sample::mean(const PreciseVector& values) const {
  Precise sum;
  for (size_t i = 0; i < values.size(); i++) sum = sum + values[i] * root(i);
  return sum / weight;
}

double Sample::totalSquares() const {
  const Halves<const double> values{b.row(0), nullptr};
  const Precise squares = fitKernels().dot(values, values, b.rows);
  const double spread = (squares - b.sum[0] * b.sum[0] / weight).hi;
  // What is left of a constant is the rounding of its products with the roots.
  return spread > 0x1p-96 * squares.hi ? spread : 0;
}

}  // namespace madam::fit
