#include "fit/path.h"

#include <iterator>
#include <limits>

#include "fit/active_set.h"
#include "fit/solvers.h"

namespace madam::fit {
namespace {

// scikit-learn's grid, so that the two can be compared.
constexpr size_t gridLength = 100;
constexpr double gridRatio = 1e-3;

Problem withPenalty(const Problem& problem, const Sample& sample, double l1) {
  return Problem(sample, {l1, problem.options.l2, problem.options.intercept}, problem.control);
}

// The Gram matrix of the varying columns, b and the roots of the weights, in that order, over some rows.
Gram momentsOf(const Problem& problem, const Indices& rows, Products products) {
  const Indices& columns = problem.A.varying;
  const size_t count = columns.size();
  return gramOf(count + 2, rows.size(), products, problem.control,
                [&](size_t k, size_t first, size_t size, double* out) {
                  const size_t i = rows[k], end = first + size;
                  if (first < count) problem.A.gather(i, columns, first, std::min(end, count) - first, out);
                  if (first <= count && count < end) out[count - first] = *problem.b.row(i);
                  if (count + 1 < end) out[count + 1 - first] = problem.sample.root(i);
                });
}

// One fold's fits and their errors, from moments alone: those of its training rows are the whole less its own. Adds
// the mean squared error at each penalty to `errors`. False if a fit failed.
bool addByMoments(const Problem& problem, const Gram& whole, const Gram& held, const Numbers& penalties,
                  Numbers& errors) {
  const Indices& columns = problem.A.varying;
  const size_t count = columns.size(), target = count, roots = count + 1;
  const auto training = [&](size_t k) {
    PreciseVector row = whole.entries[k];
    row.addScaled(-1, held.entries[k]);
    return row;
  };
  const Precise weight = training(roots)[roots];
  const double share = (weight / problem.sample.weight).hi;
  PreciseVector means(count + 2);
  if (problem.options.intercept) means.addScaled(1 / weight, training(roots));

  const Indices positions = firstIndices(count);
  Gram hessian(count, whole.products);
  PreciseVector downhill(count);
  for (size_t k = 0; k < count; k++) {
    problem.control.check();
    PreciseVector row = training(k);
    row.addScaled(-means[k] * weight, means);
    row.add(k, share * problem.l2[columns[k]]);
    hessian.entries[k] = row.pick(positions);
    hessian.length[k] = problem.length[columns[k]];
    downhill.set(k, row[target]);
  }

  ActiveSet solver(std::move(hessian), Numbers(count), PreciseVector(count), problem.control);
  PreciseVector x(problem.A.cols);
  bool solved = true;
  for (size_t p = 0; p < penalties.size() && (solved || whole.products == Products::exact); p++) {
    const Problem step = withPenalty(problem, problem.sample, penalties[p]);
    Numbers l1;
    for (const size_t j : columns) l1.push_back(share * step.l1[j]);
    solver.setPenalties(std::move(l1));
    solved &= solver.minimise(p == 0 ? downhill : solver.downhill(), problem.magnitude(x));
    x.place(columns, solver.x);

    // The residuals are this combination of the columns, b and the roots.
    PreciseVector combination = solver.x;
    combination.push(-1);
    combination.push(-means.dot(combination));
    Precise squares;
    for (size_t k = 0; k < combination.size(); k++) {
      if (combination.hi[k] != 0) squares = squares + combination[k] * held.entries[k].dot(combination);
    }
    errors[p] += std::max((squares / held.entries[roots][roots]).hi, 0.0);
  }
  return solved;
}

// The same for more columns than a Gram matrix should hold, by whole fits to a copy of the training rows.
bool addByFits(const Problem& problem, const Indices& rows, const Numbers& penalties, Numbers& errors) {
  const Sample& sample = problem.sample;
  const Indices all = firstIndices(sample.A.rows);
  Indices others;
  std::set_difference(all.begin(), all.end(), rows.begin(), rows.end(), std::back_inserter(others));
  const Sample training(sample, others, problem.control);
  Solution solution(sample.A.cols);
  bool solved = true;
  for (size_t p = 0; p < penalties.size(); p++) {
    const Problem step = withPenalty(problem, training, penalties[p]);
    solved &= minimise(step, solution);
    const Precise constant = step.intercept(solution.x);
    double squares = 0, weight = 0;
    for (const size_t i : rows) {
      problem.control.check();
      const double residual = sample.residual(i, solution.x, constant).hi;
      squares += residual * residual;
      weight += sample.root(i) * sample.root(i);
    }
    errors[p] += squares / weight;
  }
  return solved;
}

// Each fold's moments are summed once and kept, so that the whole's cost nothing more and the folds run side by side.
bool addTogether(const Problem& problem, const std::vector<Indices>& folds, const Numbers& penalties, Products products,
                 Numbers& errors) {
  std::vector<Gram> held(folds.size(), Gram(0, products));
  problem.control.each(folds.size(), [&](size_t k) { held[k] = momentsOf(problem, folds[k], products); });
  Gram whole(held[0].size(), products);
  for (const Gram& part : held) {
    problem.control.check();
    for (size_t j = 0; j < whole.size(); j++) whole.entries[j].addScaled(1, part.entries[j]);
  }
  std::vector<Numbers> own(folds.size(), Numbers(penalties.size()));
  std::atomic<bool> solved{true};
  problem.control.each(folds.size(), [&](size_t k) {
    if (!addByMoments(problem, whole, held[k], penalties, own[k])) solved = false;
  });
  for (const Numbers& part : own) {
    for (size_t p = 0; p < errors.size(); p++) errors[p] += part[p];
  }
  return solved;
}

// The same with one fold's moments in memory at a time.
bool addInTurn(const Problem& problem, const std::vector<Indices>& folds, const Numbers& penalties, Products products,
               Numbers& errors) {
  const Gram whole = momentsOf(problem, firstIndices(problem.A.rows), products);
  bool solved = true;
  for (size_t k = 0; k < folds.size() && (solved || products == Products::exact); k++) {
    solved &= addByMoments(problem, whole, momentsOf(problem, folds[k], products), penalties, errors);
  }
  return solved;
}

// Sets `errors` to their sums over the folds.
bool sumErrors(const Problem& problem, const std::vector<Indices>& folds, const Numbers& penalties, Products products,
               Numbers& errors) {
  errors.assign(penalties.size(), 0);
  if (problem.A.varying.size() > problem.mostColumns()) {
    bool solved = true;
    for (const Indices& rows : folds) solved &= addByFits(problem, rows, penalties, errors);
    return solved;
  }
  // A fold at work has three square matrices of double-doubles. Together they must take no more room than the data.
  const bool roomy = 6 * folds.size() * (problem.A.varying.size() + 2) <= problem.A.rows;
  if ((roomy ? addTogether : addInTurn)(problem, folds, penalties, products, errors)) return true;
  return products == Products::rounded && sumErrors(problem, folds, penalties, Products::exact, errors);
}

}  // namespace

Numbers usualPenalties(const Problem& problem) {
  const PreciseVector downhill = problem.downhill(PreciseVector(problem.A.cols));
  double top = 0;
  for (const size_t j : problem.A.varying) {
    const double pull = std::abs((downhill[j] / problem.sample.weight).hi);
    top = std::max(top, std::ldexp(pull, problem.A.exponent[j] + problem.b.exponent[0]));
  }
  // Where nothing pulls, any penalty will do.
  using Limits = std::numeric_limits<double>;
  top = top == 0 ? 1 : std::clamp(top, Limits::min(), Limits::max());
  Numbers penalties;
  for (size_t p = 0; p < gridLength; p++) penalties.push_back(top * std::pow(gridRatio, double(p) / (gridLength - 1)));
  return penalties;
}

Path crossValidate(const Problem& problem, const std::vector<Indices>& folds, Numbers penalties) {
  Path path;
  path.converged = sumErrors(problem, folds, penalties, firstProducts(problem), path.errors);
  // Of equals, the largest penalty.
  path.best = size_t(std::min_element(path.errors.begin(), path.errors.end()) - path.errors.begin());
  for (double& error : path.errors) error = std::ldexp(error / double(folds.size()), 2 * problem.b.exponent[0]);
  path.penalties = std::move(penalties);
  return path;
}

}  // namespace madam::fit
