#include "fit/statistics.h"

namespace madam::fit {
namespace {

constexpr size_t side = 2 * gramPadding;

// Adds up the squares of `side` columns of L⁻¹, from column `first` on, by block forward substitution. Doubles suffice:
// L's condition number is the data's own, not its square.
void addInverseSquares(const Factor& factor, size_t first, double* squares, const Control& control) {
  const size_t count = factor.members().size(), width = std::min(side, count - first);
  // Row k of `inverse` is row first + k of those columns.
  Numbers inverse((count - first) * side), left(side * side), sums;
  for (size_t top = first; top < count; top += side) {
    control.check();
    const size_t height = std::min(side, count - top);
    sums.assign(side * side, 0);
    for (size_t above = first; above < top; above += side) {
      for (size_t k = 0; k < side; k++) std::copy_n(factor.from(top, above + k), height, &left[k * side]);
      fitKernels().gram(
          {left.data(), &inverse[(above - first) * side], {sums.data(), nullptr}, side, height, width, side});
    }
    for (size_t i = 0; i < height; i++) {
      const double* const column = factor.from(top + i, top + i);
      double* const row = &inverse[(top + i - first) * side];
      for (size_t j = 0; j < width; j++) {
        row[j] = (double(top + i == first + j) - sums[i * side + j]) / column[0];
        squares[j] += row[j] * row[j];
      }
      for (size_t below = 1; i + below < height; below++) {
        for (size_t j = 0; j < width; j++) sums[(i + below) * side + j] += column[below] * row[j];
      }
    }
  }
}

// The diagonal of (L·Lᵀ)⁻¹, with an entry for each member.
Numbers inverseDiagonal(const Factor& factor, const Control& control) {
  Numbers diagonal(factor.members().size());
  control.each(piecesOf(diagonal.size(), side),
               [&](size_t task) { addInverseSquares(factor, task * side, &diagonal[task * side], control); });
  return diagonal;
}

Leverage leverageOf(const Problem& problem, const Factor& factor, const std::vector<Dependent>& dependents) {
  const Columns& A = problem.A;
  Leverage leverage{problem.options.intercept ? 1 / problem.sample.weight.hi : 0, A.shift, {}, A.mean.hi, {}, {}, {}};
  for (size_t j = 0; j < A.cols; j++) {
    leverage.scale.push_back(std::ldexp(1.0, -A.exponent[j]));
    if (A.norm[j] == 0) leverage.relations.push_back({j, 0, {}});
  }
  for (size_t i = 0; i < factor.members().size(); i++) {
    leverage.members.push_back(A.varying[factor.members()[i]]);
    for (size_t k = 0; k <= i; k++) leverage.L.push_back(*factor.from(i, k));
  }
  for (const Dependent& dependent : dependents) {
    leverage.relations.push_back({A.varying[dependent.index], dependent.tolerance, dependent.weights.hi});
  }
  return leverage;
}

}  // namespace

Variances unbounded(const Problem& problem, size_t rank) {
  return {rank, Numbers(problem.A.cols, undetermined), problem.options.intercept ? undetermined : 0, std::nullopt};
}

Variances variancesOf(const Problem& problem, const Factor& factor, const std::vector<Dependent>& dependents) {
  const Columns& A = problem.A;
  const Indices& members = factor.members();
  const Numbers diagonal = inverseDiagonal(factor, problem.control);
  Variances variances = unbounded(problem, members.size() + problem.options.intercept);
  for (size_t k = 0; k < members.size(); k++) {
    // A dependent column needs this member if, without it, the others would leave more than the tolerance unexplained.
    const bool needed = std::any_of(dependents.begin(), dependents.end(), [&](const Dependent& dependent) {
      return k < dependent.weights.size() &&
             std::abs(dependent.weights.hi[k]) > dependent.tolerance * std::sqrt(diagonal[k]);
    });
    if (!needed) variances.coefficients[A.varying[members[k]]] = diagonal[k];
  }
  if (A.cols <= mostKept) variances.leverage = leverageOf(problem, factor, dependents);
  if (!problem.options.intercept) return variances;

  // The intercept is b's mean less x times the columns' means. It is determined if no dependence moves that sum.
  PreciseVector means = A.mean;
  for (size_t j = 0; j < A.cols; j++) means.add(j, std::ldexp(A.shift[j], -A.exponent[j]));
  for (size_t j = 0; j < A.cols; j++) {
    if (A.norm[j] == 0 && means.hi[j] != 0) return variances;
  }
  const PreciseVector ofVarying = means.pick(A.varying), ofMembers = ofVarying.pick(members);
  const double weight = problem.sample.weight.hi, spread = 1 / weight + factor.solve(ofMembers).dot(ofMembers).hi;
  const bool moved = std::any_of(dependents.begin(), dependents.end(), [&](const Dependent& dependent) {
    const double constant = (ofVarying[dependent.index] - ofMembers.dot(dependent.weights)).hi;
    return std::abs(constant) > dependent.tolerance * std::sqrt(spread);
  });
  if (!moved) variances.intercept = spread;
  return variances;
}

}  // namespace madam::fit
