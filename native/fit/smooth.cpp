#include "fit/null_space.h"
#include "fit/solvers.h"

namespace madam::fit {
namespace {

// The shortest minimiser may stand in for a small column with the difference of two huge ones. Where its terms would
// cancel so far that a prediction loses most of its digits, the longer one is kept.
void shorten(const Problem& problem, const NullSpace& nullSpace, PreciseVector& x) {
  PreciseVector varying = x.pick(problem.A.varying), shortest(x.size());
  nullSpace.removeFrom(varying);
  shortest.place(problem.A.varying, varying);
  if (problem.magnitude(shortest) <= 4 * problem.magnitude(x) + 1e9 * problem.b.norm[0]) x = std::move(shortest);
}

}  // namespace

Outcome solveSmooth(const Problem& problem, Products products, Solution& solution) {
  const Indices& columns = problem.A.varying;
  if (columns.size() > problem.mostColumns()) return Outcome::tooManyColumns;
  PreciseVector& x = solution.x = PreciseVector(problem.A.cols);
  std::vector<int> exponents;
  for (const size_t j : columns) exponents.push_back(problem.A.exponent[j]);

  const Gram gram = problem.hessian(columns, products);
  Factor factor(gram, problem.control);
  // With the large columns first, dependent ones have small weights in the original units.
  std::vector<Dependent> dependents = factor.extend(descending(Numbers(exponents.begin(), exponents.end())));
  if (products == Products::rounded && !dependents.empty()) return Outcome::failed;
  if (!problem.options.penalised()) solution.variances = variancesOf(problem, factor, dependents);
  const NullSpace nullSpace(factor.members(), std::move(dependents), std::move(exponents), problem.control);

  for (size_t round = 0;; round++) {
    problem.control.step();
    PreciseVector step(columns.size());
    step.place(factor.members(), factor.solve(problem.downhill(x).pick(columns).pick(factor.members())));
    const PreciseVector before = x;
    for (size_t k = 0; k < columns.size(); k++) x.add(columns[k], step[k]);
    if (round == 0) shorten(problem, nullSpace, x);

    const Movement movement(problem, before, x);
    if (movement.negligible) return Outcome::converged;
    if (round == Movement::patience) return verdict(movement, products);
  }
}

}  // namespace madam::fit
