#include "fit/solvers.h"

namespace madam::fit {
namespace {

// Below this many products, exact ones take about a millisecond.
constexpr double fewProducts = 1e6;

}  // namespace

Products firstProducts(const Problem& problem) {
  const double rows = double(problem.A.rows), cols = double(problem.A.varying.size());
  // Rounded products could hide that so many columns must be dependent.
  const bool singular = cols >= rows && problem.A.varying.size() <= problem.mostColumns();
  return singular || rows * cols * cols < fewProducts ? Products::exact : Products::rounded;
}

bool minimise(const Problem& problem, Solution& solution) {
  auto solver = problem.options.l1 > 0 ? solveLasso : solveSmooth;
  const bool pureLasso = problem.options.l1 > 0 && problem.options.l2 == 0;
  Products products = firstProducts(problem);
  for (;;) {
    const Outcome outcome = solver(problem, products, solution);
    if (outcome == Outcome::tooManyColumns) {
      solver = solveWide;
    } else if (outcome == Outcome::failed && products == Products::rounded) {
      products = Products::exact;
    } else if (outcome == Outcome::failed && solver != solveWide && problem.A.varying.size() > problem.A.rows &&
               !pureLasso) {
      // A faint ridge leaves the columns' Gram matrix all but singular, and the rows' need not be.
      Solution other(problem.A.cols);
      if (solveWide(problem, products, other) != Outcome::converged) return false;
      solution = std::move(other);
      return true;
    } else {
      return outcome == Outcome::converged;
    }
  }
}

}  // namespace madam::fit
