#include "nls/subproblem.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace madam::nls {
namespace {

// A column with less than this share of its length outside the others' span differs from them by rounding alone.
constexpr double dependent = 1e-13;

// Moré's allowance on a step's length, and more tries than Newton's method ever needs to meet it.
constexpr double slack = 1.1;
constexpr int mostTries = 30;

double dot(const double* a, const double* b, size_t count) { return std::inner_product(a, a + count, b, 0.0); }

double scaledLength(const Numbers& step, const Numbers& scale) {
  double sum = 0;
  for (size_t j = 0; j < step.size(); j++) sum += (scale[j] * step[j]) * (scale[j] * step[j]);
  return std::sqrt(sum);
}

}  // namespace

Subproblem::Subproblem(const Linearization& model, const Box& box, const fit::Control& control)
    : model_(model), box_(box), control_(control) {
  const size_t size = model.size();
  std::vector<size_t> free;
  for (size_t j = 0; j < size; j++) {
    const double slope = model.columnProduct(j, size);
    if ((model.x[j] <= box.lower[j] && slope >= 0) || (model.x[j] >= box.upper[j] && slope <= 0)) {
      pressed_ = true;
    } else {
      free.push_back(j);
    }
  }
  undamped_ = solve(std::move(free), Numbers(size), 0, {});
  for (size_t i = 0; i < undamped_.order.size(); i++) offset_ = std::hypot(offset_, undamped_.U[i * (size + 1) + size]);
}

// Modified Gram-Schmidt, taking next the column with the largest share of its length left.
Subproblem::Solution Subproblem::solve(std::vector<size_t> free, Numbers step, double damping,
                                       const Numbers& scale) const {
  const size_t size = model_.size(), height = damping > 0 ? 2 * size : size, width = size + 1;
  Numbers columns(width * height), lengths(size), U(size * width);
  const auto column = [&](size_t j) { return columns.data() + j * height; };
  const auto product = [&](size_t a, size_t b) { return dot(column(a), column(b), height); };
  for (size_t j : free) {
    step[j] = 0;
    for (size_t i = 0; i <= j; i++) column(j)[i] = model_.at(i, j);
    if (damping > 0) column(j)[size + j] = std::sqrt(damping) * scale[j];
    lengths[j] = product(j, j);
  }
  for (size_t i = 0; i < size; i++) column(size)[i] = model_.at(i, size) + dot(&model_.R[i * width], step.data(), size);

  size_t rank = 0;
  for (; rank < free.size(); rank++) {
    control_.check();
    double most = 0;
    for (size_t k = rank; k < free.size(); k++) {
      const double share = product(free[k], free[k]) / lengths[free[k]];
      if (!(share > most)) continue;
      most = share;
      std::swap(free[rank], free[k]);
    }
    if (most < dependent * dependent) break;
    const size_t pivot = free[rank];
    double* const row = &U[rank * width];
    row[pivot] = std::sqrt(product(pivot, pivot));
    for (size_t i = 0; i < height; i++) column(pivot)[i] /= row[pivot];
    for (size_t k = rank + 1; k <= free.size(); k++) {
      const size_t j = k < free.size() ? free[k] : size;
      const double along = row[j] = product(pivot, j);
      for (size_t i = 0; i < height; i++) column(j)[i] -= along * column(pivot)[i];
    }
  }
  free.resize(rank);
  for (size_t i = rank; i-- > 0;) {
    const double* const row = &U[i * width];
    step[free[i]] = -(row[size] + dot(row, step.data(), size)) / row[free[i]];
  }
  return {std::move(free), std::move(U), std::move(step)};
}

// Newton's method on 1/length, which is concave in the damping, so that from 0 it rises straight to the answer.
double Subproblem::dampingFor(double radius, const Numbers& scale, Solution& solution) const {
  const size_t width = model_.size() + 1;
  double damping = 0;
  for (int tries = 0; tries < mostTries; tries++) {
    const double length = scaledLength(solution.step, scale);
    if (!(length > slack * radius)) break;
    Numbers w(solution.order.size());
    for (size_t i = 0; i < w.size(); i++) {
      const size_t j = solution.order[i];
      double rest = scale[j] * (scale[j] * solution.step[j] / length);
      for (size_t k = 0; k < i; k++) rest -= solution.U[k * width + j] * w[k];
      w[i] = rest / solution.U[i * width + j];
    }
    damping += (length / radius - 1) / dot(w.data(), w.data(), w.size());
    solution = solve(undamped_.order, Numbers(model_.size()), damping, scale);
  }
  return damping;
}

Step Subproblem::within(double radius, const Numbers& scale) const {
  const size_t size = model_.size();
  Solution solution = undamped_;
  const double damping = dampingFor(radius, scale, solution);
  Step result{model_.x, 0, 0, damping > 0, pressed_};

  // Walk towards the solution. A parameter that meets its bound stays there, and the others are solved for again
  // (the inner loop of Stark and Parker's bounded least squares, 1995).
  Numbers step(size);
  for (;;) {
    std::vector<size_t>& free = solution.order;
    double share = 1;
    size_t blocked = size;
    const auto boundOf = [&](size_t j) { return solution.step[j] < step[j] ? box_.lower[j] : box_.upper[j]; };
    for (size_t j : free) {
      const double room = std::abs((boundOf(j) - result.to[j]) / (solution.step[j] - step[j]));
      if (!(room < share)) continue;
      share = room;
      blocked = j;
    }
    for (size_t j : free) {
      const double bound = boundOf(j);
      step[j] += share * (solution.step[j] - step[j]);
      result.to[j] = j == blocked ? bound : std::clamp(model_.x[j] + step[j], box_.lower[j], box_.upper[j]);
    }
    if (blocked == size) break;
    result.bounded = true;
    free.erase(std::find(free.begin(), free.end(), blocked));
    solution = solve(free, step, damping, scale);
  }

  result.length = scaledLength(step, scale);
  for (size_t i = 0; i < size; i++) {
    const double change = dot(&model_.R[i * (size + 1)], step.data(), size);
    result.gain -= change * (2 * model_.at(i, size) + change);
  }
  return result;
}

}  // namespace madam::nls
