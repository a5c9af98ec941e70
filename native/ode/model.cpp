#include "ode/model.h"

namespace madam::ode {
namespace {

// The share of a standard error by which the integration may move a fit, if all its errors were to lie one way.
constexpr double mostBias = 0.03;

}  // namespace

nls::Linearization Model::linearize(Numbers x, const nls::Rows& rows, const fit::Control& control) const {
  nls::Linearization at{std::move(x), {}};
  const auto integrate = [&](double tolerance) {
    at.R = factor(program_, tolerance, at.x.data(), data_, rows, control);
    // The errors have little in common with the scatter of the data, so only about one row's worth lies along it.
    formula::setCost(at, rows.magnitude, tolerance / std::sqrt(double(rows.count)));
  };
  const double usual = program_.accuracy.tolerance;
  integrate(usual);
  const double bias = at.resolution * double(rows.count) / at.lengths.back();
  if (bias > mostBias && program_.finest < usual)
    integrate(std::max(program_.finest, usual * std::pow(mostBias / bias, 2)));
  return at;
}

}  // namespace madam::ode
