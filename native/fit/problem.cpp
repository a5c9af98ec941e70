#include "fit/problem.h"

namespace madam::fit {
namespace {

// Columns such as 0.3 beside 0.1 + 0.2 differ by a rounding or two, and hold nothing to fit.
constexpr double flatness = 0x1p-51;
// More than any normalised gradient, yet far from overflow.
constexpr double hugePenalty = 1e100;

double scaledPenalty(double penalty, size_t rows, int exponent) {
  return std::min(hugePenalty, std::ldexp(penalty, -exponent) * double(rows));
}

}  // namespace

Problem::Problem(Columns& matrix, Columns& target, const Options& given, Control& shared)
    : A(matrix), b(target), options(given), control(shared), l1(A.cols), l2(A.cols), length(A.cols) {
  matrix.normalise(options.intercept, std::sqrt(options.l2), flatness, control);
  target.normalise(options.intercept, 0, 0, control);
  for (const size_t j : A.varying) {
    l1[j] = scaledPenalty(options.l1, A.rows, A.exponent[j] + b.exponent[0]);
    l2[j] = scaledPenalty(options.l2, A.rows, 2 * A.exponent[j]);
    length[j] = std::sqrt(A.norm[j] * A.norm[j] + l2[j]);
  }
}

Precise Problem::residual(size_t i, const PreciseVector& x, Precise constant) const {
  return (*b.row(i) - constant) - fitKernels().dot({A.row(i), nullptr}, x.read(), A.cols);
}

template <class Weight>
PreciseVector Problem::sumOfRows(const Weight& weight) const {
  const auto addScaled = fitKernels().addScaled;
  PreciseVector sum(A.cols);
  A.reduceRows(
      control, PreciseVector(A.cols),
      [&](size_t i, PreciseVector& part) {
        addScaled(part.write(), weight(i), {A.row(i), nullptr}, A.cols);
      },
      [&](const PreciseVector& part) { sum.addScaled(1, part); });
  return sum;
}

PreciseVector Problem::residuals(const PreciseVector& x) const {
  const Precise constant = intercept(x);
  PreciseVector r(A.rows);
  control.each(A.rows, [&](size_t i) { r.set(i, residual(i, x, constant)); });
  return r;
}

PreciseVector Problem::correlations(const PreciseVector& r) const {
  return sumOfRows([&](size_t i) { return r[i]; });
}

PreciseVector Problem::downhill(const PreciseVector& x) const {
  const Precise constant = intercept(x);
  const bool atZero = std::all_of(x.hi.begin(), x.hi.end(), [](double value) { return value == 0; });
  PreciseVector slope = sumOfRows([&](size_t i) { return atZero ? *b.row(i) - constant : residual(i, x, constant); });
  for (const size_t j : A.varying) slope.add(j, -x[j] * l2[j]);
  return slope;
}

Gram Problem::hessian(const Indices& columns, Products products) const {
  const bool inPlace = columns.size() == A.cols;
  Gram gram = gramOf(columns.size(), A.rows, products, control, [&](size_t i, size_t first, size_t count, double* out) {
    const double* const row = A.row(i);
    if (inPlace) {
      std::copy_n(row + first, count, out);
    } else {
      for (size_t k = 0; k < count; k++) out[k] = row[columns[first + k]];
    }
  });
  const PreciseVector means = A.mean.pick(columns);
  const double rows = double(A.rows);
  for (size_t k = 0; k < columns.size(); k++) {
    control.check();
    const size_t j = columns[k];
    gram.addToDiagonal(k, l2[j]);
    gram.entries[k].addScaled(-means[k] * rows, means);
    // The input was rounded before its offset was taken off. A penalty keeps that from being fitted.
    if (options.l1 == 0 && options.l2 == 0)
      gram.noise[k] = std::ldexp(std::abs(A.shift[j]), -A.exponent[j] - 53) * std::sqrt(rows);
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
