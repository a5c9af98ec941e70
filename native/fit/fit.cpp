#include "fit/fit.h"

#include "fit/solvers.h"

namespace madam::fit {
namespace {

// Below this many products, exact ones take about a millisecond.
constexpr double fewProducts = 1e6;
// A term this much smaller than the rest is left over from the arithmetic, and would show 1e-33 in place of 0.
constexpr double dust = 0x1p-96;

bool minimise(const Problem& problem, PreciseVector& x) {
  auto solver = problem.options.l1 > 0 ? solveLasso : solveSmooth;
  const bool pureLasso = problem.options.l1 > 0 && problem.options.l2 == 0;
  const double rows = double(problem.A.rows), cols = double(problem.A.varying.size());
  // Rounded products could hide that so many columns must be dependent.
  const bool singular = cols >= rows && problem.A.varying.size() <= problem.mostColumns();
  Products products = singular || rows * cols * cols < fewProducts ? Products::exact : Products::rounded;
  for (;;) {
    const Outcome outcome = solver(problem, products, x);
    if (outcome == Outcome::tooManyColumns) {
      solver = solveWide;
    } else if (outcome == Outcome::failed && products == Products::rounded) {
      products = Products::exact;
    } else if (outcome == Outcome::failed && solver != solveWide && cols > rows && !pureLasso) {
      // A faint ridge leaves the columns' Gram matrix all but singular, and the rows' need not be.
      PreciseVector other;
      if (solveWide(problem, products, other) != Outcome::converged) return false;
      x = std::move(other);
      return true;
    } else {
      return outcome == Outcome::converged;
    }
  }
}

}  // namespace

Model solve(Columns& A, Columns& b, const Options& options, Control& control) {
  const Problem problem(A, b, options, control);
  PreciseVector x(A.cols);
  Model model{Numbers(A.cols), 0, minimise(problem, x)};

  if (!model.converged) {
    // A failed attempt must at least do better than no coefficients at all.
    const PreciseVector residuals = problem.residuals(x);
    if (!(residuals.dot(residuals).hi <= b.norm[0] * b.norm[0])) x = PreciseVector(A.cols);
  }
  const double magnitude = problem.magnitude(x);
  // Terms that cancel this far do not survive being rounded to doubles.
  model.converged &= magnitude <= 0x1p50 * b.norm[0];
  Precise intercept = problem.intercept(x) + std::ldexp(b.shift[0], -b.exponent[0]);
  double terms = magnitude / std::sqrt(double(A.rows));
  for (const size_t j : A.varying) {
    if (options.l2 == 0 && std::abs(x.hi[j]) * problem.length[j] <= dust * magnitude) continue;
    const Precise offset = x[j] * std::ldexp(A.shift[j], -A.exponent[j]);
    intercept = intercept - offset;
    terms += std::abs(offset.hi);
    const int exponent = b.exponent[0] - A.exponent[j];
    model.coefficients[j] = std::ldexp(x.hi[j], exponent);
    // A coefficient that matters may be too small for a double.
    const double lost = std::abs(std::ldexp(model.coefficients[j], -exponent) - x.hi[j]);
    model.converged &= lost * problem.length[j] <= 1e-10 * magnitude;
  }
  model.intercept = std::abs(intercept.hi) <= dust * terms ? 0 : std::ldexp(intercept.hi, b.exponent[0]);
  return model;
}

}  // namespace madam::fit
