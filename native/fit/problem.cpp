#include "fit/problem.h"

namespace madam::fit {
namespace {

// More than any normalised gradient, yet far from overflow.
constexpr double hugePenalty = 1e100;

double scaledPenalty(double penalty, double weight, int exponent) {
  return std::min(hugePenalty, std::ldexp(penalty, -exponent) * weight);
}

}  // namespace

Problem::Problem(const Sample& rows, const Options& given, Control& shared)
    : sample(rows), A(rows.A), b(rows.b), options(given), control(shared), l1(A.cols), l2(A.cols), length(A.cols) {
  for (const size_t j : A.varying) {
    l1[j] = scaledPenalty(options.l1, sample.weight.hi, A.exponent[j] + b.exponent[0]);
    l2[j] = scaledPenalty(options.l2, sample.weight.hi, 2 * A.exponent[j]);
    length[j] = std::sqrt(A.norm[j] * A.norm[j] + l2[j]);
  }
}

template <class Weight>
Problem::Sums Problem::sumOfRows(const Weight& weight) const {
  const auto addScaled = fitKernels().addScaled;
  const Sums empty{PreciseVector(A.cols), 0};
  Sums all = empty;
  A.reduceRows(
      control, empty,
      [&](size_t i, Sums& part) {
        const Precise factor = weight(i);
        addScaled(part.correlations.write(), factor, {A.row(i), nullptr}, A.cols);
        // A run is short enough for a plain sum of terms that are all positive.
        part.squares.hi += factor.hi * factor.hi;
      },
      [&](const Sums& part) {
        all.correlations.addScaled(1, part.correlations);
        all.squares = all.squares + part.squares;
      });
  return all;
}

PreciseVector Problem::residuals(const PreciseVector& x) const {
  const Precise constant = intercept(x);
  PreciseVector r(A.rows);
  control.each(A.rows, [&](size_t i) { r.set(i, sample.residual(i, x, constant)); });
  return r;
}

PreciseVector Problem::correlations(const PreciseVector& r) const {
  return sumOfRows([&](size_t i) { return r[i]; }).correlations;
}

PreciseVector Problem::downhill(const PreciseVector& x) const {
  const Precise constant = intercept(x);
  const bool atZero = std::all_of(x.hi.begin(), x.hi.end(), [](double value) { return value == 0; });
  last_ = sumOfRows([&](size_t i) { return atZero ? sample.offset(i, constant) : sample.residual(i, x, constant); });
  lastX_ = x;
  PreciseVector slope = last_->correlations;
  for (const size_t j : A.varying) slope.add(j, -x[j] * l2[j]);
  return slope;
}

double Problem::squares(const PreciseVector& x) const {
  if (last_) {
    // A move by δ changes the sum by ‖Aδ‖² − 2·δᵀAᵀr.
    double reach = 0, slope = 0;
    for (const size_t j : A.varying) {
      const double move = (x[j] - lastX_[j]).hi;
      reach += std::abs(move) * A.norm[j];
      slope += move * last_->correlations.hi[j];
    }
    if (reach * reach + 2 * std::abs(slope) <= 1e-13 * last_->squares.hi) return last_->squares.hi;
  }
  downhill(x);
  return last_->squares.hi;
}

Gram Problem::hessian(const Indices& columns, Products products) const {
  Gram gram = gramOf(columns.size(), A.rows, products, control, [&](size_t i, size_t first, size_t count, double* out) {
    A.gather(i, columns, first, count, out);
  });
  const PreciseVector means = A.mean.pick(columns);
  for (size_t k = 0; k < columns.size(); k++) {
    control.check();
    const size_t j = columns[k];
    gram.addToDiagonal(k, l2[j]);
    gram.entries[k].addScaled(-means[k] * sample.weight, means);
    // The input was rounded before its offset was taken off. A penalty keeps that from being fitted.
    if (!options.penalised())
      gram.noise[k] = std::ldexp(std::abs(A.shift[j]), -A.exponent[j] - 53) * std::sqrt(sample.weight.hi);
  }
  return gram;
}

double Problem::magnitude(const PreciseVector& x) const {
  double sum = b.norm[0];
  for (const size_t j : A.varying) sum += length[j] * std::abs(x.hi[j]);
  return sum;
}

Movement::Movement(const Problem& problem, const PreciseVector& from, const PreciseVector& to) {
  const double whole = problem.magnitude(to);
  for (const size_t j : problem.A.varying) {
    const double step = std::abs((to[j] - from[j]).hi) * problem.length[j];
    negligible &= step <= 1e-10 * std::abs(to.hi[j]) * problem.length[j] + 1e-22 * whole;
    slight &= step <= 1e-10 * whole;
  }
}

}  // namespace madam::fit
