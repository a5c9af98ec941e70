#include <optional>

#include "fit/active_set.h"
#include "fit/solvers.h"

namespace madam::fit {
namespace {

// Up to this many columns, one Gram matrix of them all costs less than finding out which are needed.
constexpr size_t fewColumns = 256;
constexpr size_t mostRounds = 1000;

Indices inUse(const PreciseVector& x) {
  Indices used;
  for (size_t j = 0; j < x.size(); j++) {
    if (x.hi[j] != 0) used.push_back(j);
  }
  return used;
}

// The columns in use and those that are most wanted; or the present set, if it holds all that are wanted.
Indices workingSet(const Problem& problem, const PreciseVector& x, const PreciseVector& downhill,
                   const Indices& present) {
  const Indices& all = problem.A.varying;
  if (all.size() <= fewColumns) return all;
  const double magnitude = problem.magnitude(x);
  Indices wanted;
  Numbers excesses;
  for (const size_t j : all) {
    const double excess = excessPull(downhill[j], problem.l1[j], magnitude * problem.length[j]);
    if (x.hi[j] != 0 || !(excess > 0)) continue;
    wanted.push_back(j);
    excesses.push_back(excess / problem.length[j]);
  }
  if (!present.empty() && std::includes(present.begin(), present.end(), wanted.begin(), wanted.end())) return present;

  Indices chosen = inUse(x), order = descending(excesses);
  order.resize(std::min(order.size(), std::max(fewColumns, chosen.size())));
  for (const size_t k : order) chosen.push_back(wanted[k]);
  std::sort(chosen.begin(), chosen.end());
  return chosen;
}

// Where pull and penalty tie to the last digit, what is left of the coefficient is rounding error.
void clearTies(const Problem& problem, PreciseVector& x) {
  for (const size_t j : problem.A.varying) {
    if (std::abs(x.hi[j]) * problem.length[j] * problem.length[j] <= 0x1p-50 * problem.l1[j]) x.set(j, 0);
  }
}

}  // namespace

Outcome solveLasso(const Problem& problem, Products products, Solution& solution) {
  PreciseVector& x = solution.x;
  Indices columns;
  std::optional<ActiveSet> solver;
  for (size_t round = 0, refinements = 0; round < mostRounds; round++, refinements++) {
    if (problem.options.l2 > 0 && inUse(x).size() > problem.mostColumns()) return Outcome::tooManyColumns;
    const PreciseVector downhill = problem.downhill(x);
    Indices next = workingSet(problem, x, downhill, columns);
    if (!solver || next != columns) {
      columns = std::move(next);
      Numbers l1;
      for (const size_t j : columns) l1.push_back(problem.l1[j]);
      solver.reset();
      solver.emplace(problem.hessian(columns, products), std::move(l1), x.pick(columns), problem.control);
      refinements = 0;
    }
    const bool solved = solver->minimise(downhill.pick(columns), problem.magnitude(x));
    if (!std::isfinite(solver->x.dot(solver->x).hi)) return Outcome::failed;
    const PreciseVector before = x;
    x.place(columns, solver->x);
    if (!solved) return Outcome::failed;

    const Movement movement(problem, before, x);
    if (movement.negligible || refinements == Movement::patience) {
      clearTies(problem, x);
      return movement.negligible ? Outcome::converged : verdict(movement, products);
    }
  }
  return Outcome::failed;
}

}  // namespace madam::fit
