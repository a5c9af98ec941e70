#include "fit/fit.h"

#include <map>
#include <stdexcept>

#include "fit/path.h"
#include "fit/solvers.h"

namespace madam::fit {
namespace {

// A term this much smaller than the rest is left over from the arithmetic, and would show 1e-33 in place of 0.
constexpr double dust = 0x1p-96;

// Leaves out the rows that have no weight, and returns the weights of the others.
Numbers dropWeightless(Input& input, const Control& control) {
  if (!input.weights) return {};
  Indices kept;
  Numbers weights;
  for (size_t i = 0; i < input.A.rows; i++) {
    if (!(*input.weights->row(i) > 0)) continue;
    kept.push_back(i);
    weights.push_back(*input.weights->row(i));
  }
  if (kept.empty()) throw std::domain_error("weights must have an entry above 0");
  for (Columns* columns : {&input.A, &input.b}) columns->keepRows(kept, control);
  if (input.labels) input.labels->keepRows(kept, control);
  input.weights.reset();
  return weights;
}

// Without labels, the folds are runs of rows, and the first few take what does not divide evenly.
std::vector<Indices> foldsOf(const Input& input, const Control& control) {
  const size_t rows = input.A.rows;
  std::vector<Indices> folds;
  if (input.labels) {
    std::map<double, Indices> byLabel;
    for (size_t i = 0; i < rows; i++) {
      control.check();
      byLabel[*input.labels->row(i)].push_back(i);
    }
    for (auto& fold : byLabel) folds.push_back(std::move(fold.second));
  } else {
    folds.resize(std::min(input.folds, rows));
    for (size_t fold = 0, i = 0; fold < folds.size(); fold++) {
      for (size_t left = piecesOf(rows - fold, folds.size()); left > 0; left--) folds[fold].push_back(i++);
    }
  }
  if (folds.size() < 2) throw std::domain_error("folds must split the rows that have any weight into at least 2 folds");
  return folds;
}

// Sets the coefficients and the intercept, in the original units.
void restoreUnits(const Problem& problem, PreciseVector& x, Model& model) {
  const Columns &A = problem.A, &b = problem.b;
  model.coefficients.resize(A.cols);
  if (!model.converged) {
    // A failed attempt must at least do better than no coefficients at all.
    const PreciseVector residuals = problem.residuals(x);
    if (!(residuals.dot(residuals).hi <= b.norm[0] * b.norm[0])) x = PreciseVector(A.cols);
  }
  const double magnitude = problem.magnitude(x);
  // Terms that cancel this far do not survive being rounded to doubles.
  model.converged &= magnitude <= 0x1p50 * b.norm[0];
  Precise intercept = problem.intercept(x) + std::ldexp(b.shift[0], -b.exponent[0]);
  double terms = magnitude / std::sqrt(problem.sample.weight.hi);
  for (const size_t j : A.varying) {
    if (problem.options.l2 == 0 && std::abs(x.hi[j]) * problem.length[j] <= dust * magnitude) continue;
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
}

Errors errorsOf(const Problem& problem, const Variances& variances, double squares) {
  const size_t freedom = problem.A.rows - std::min(problem.A.rows, variances.rank);
  const auto error = [&](double variance, int exponent) {
    if (variance == undetermined || (freedom == 0 && variance > 0)) return undetermined;
    return std::ldexp(std::sqrt(squares / double(std::max<size_t>(freedom, 1))) * std::sqrt(variance), exponent);
  };
  Errors errors{{},
                error(variances.intercept, problem.b.exponent[0]),
                freedom,
                {},
                error(1, problem.b.exponent[0]),
                problem.sample.largestWeight,
                variances.leverage};
  for (size_t j = 0; j < problem.A.cols; j++) {
    errors.coefficients.push_back(error(variances.coefficients[j], problem.b.exponent[0] - problem.A.exponent[j]));
    if (variances.coefficients[j] == undetermined) errors.undetermined.push_back(j);
  }
  return errors;
}

}  // namespace

Model solve(Input input, Options options, Control& control) {
  Numbers weights = dropWeightless(input, control);
  const std::vector<Indices> folds = input.validated ? foldsOf(input, control) : std::vector<Indices>();
  const Sample sample(std::move(input.A), std::move(input.b), std::move(weights), options.intercept,
                      std::sqrt(options.l2), control);
  Model model;
  if (input.validated) {
    const Problem problem(sample, options, control);
    model.path = crossValidate(problem, folds, input.penalties.empty() ? usualPenalties(problem) : input.penalties);
    options.l1 = model.path->penalties[model.path->best];
  }
  model.l1 = options.l1;

  const Problem problem(sample, options, control);
  Solution solution(sample.A.cols);
  model.converged = minimise(problem, solution);
  restoreUnits(problem, solution.x, model);
  if (model.path) model.converged &= model.path->converged;

  const double summed = problem.squares(solution.x), total = sample.totalSquares();
  const double squares = std::sqrt(summed) <= dust * problem.magnitude(solution.x) ? 0 : summed;
  model.r2 = total > 0 ? 1 - squares / total : std::numeric_limits<double>::quiet_NaN();
  model.rmse = std::ldexp(std::sqrt(squares / sample.weight.hi), sample.b.exponent[0]);
  if (!options.penalised()) model.errors = errorsOf(problem, solution.variances, squares);
  return model;
}

}  // namespace madam::fit
