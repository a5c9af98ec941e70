#include "nls/subproblem.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "compute/scratch.h"

namespace madam::nls {
namespace {

// A column with less than this share of its length outside the others' span differs from them by rounding alone.
constexpr double dependent = 1e-13;

// With this share outside the span of those before it, it is so far from that as to need no pivoting.
constexpr double independent = 1e-6;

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

void Subproblem::pose(const Linearization& model, const Box& box, const fit::Control& control) {
  const size_t size = model.size();
  model_ = &model;
  box_ = &box;
  control_ = &control;
  for (Numbers* numbers : {&solution_, &taken_, &step_.to}) numbers->resize(size);
  work_.resize(size + 1);
  undamped_.order.clear();
  for (size_t j = 0; j < size; j++) {
    const bool isPressed = (model.x[j] <= box.lower[j] && model.columnProduct(j, size) >= 0) ||
                           (model.x[j] >= box.upper[j] && model.columnProduct(j, size) <= 0);
    if (!isPressed) undamped_.order.push_back(j);
  }
  pressed_ = undamped_.rank() < size;
  if (!pressed_ && isTriangular()) {
    undamped_.U = model.R;
  } else {
    std::fill(taken_.begin(), taken_.end(), 0.0);
    factor(undamped_, taken_);
  }
  double squares = 0;
  for (size_t i = 0, rank = undamped_.rank(); i < rank; i++) squares += undamped_.row(i)[rank] * undamped_.row(i)[rank];
  offset_ = std::sqrt(squares);
}

// Whether the model's own factor will do.
bool Subproblem::isTriangular() const {
  for (size_t j = 0; j < model_->size(); j++) {
    if (!(model_->at(j, j) > independent * model_->lengths[j])) return false;
  }
  return true;
}

// Factors the free columns, after a step in the others, and drops those that are dependent. It is modified
// Gram-Schmidt, taking next the column with the largest share of its length left.
void Subproblem::factor(Triangle& free, const Numbers& step) const {
  const size_t size = model_->size(), width = size + 1;
  const Scratch<double, Subproblem> memory(2 * width * size);
  const auto column = [&](size_t j) { return memory.data() + j * size; };
  const auto entry = [&](size_t row, size_t j) -> double& { return column(width)[row * width + j]; };
  const auto product = [&](size_t a, size_t b) { return dot(column(a), column(b), size); };
  std::vector<size_t>& order = free.order;
  for (size_t i = 0; i < size; i++) {
    for (size_t j : order) column(j)[i] = model_->at(i, j);
    column(size)[i] = model_->at(i, size) + dot(&model_->R[i * width], step.data(), size);
  }

  size_t rank = 0;
  for (; rank < order.size(); rank++) {
    control_->check();
    double most = 0;
    for (size_t k = rank; k < order.size(); k++) {
      const double share = std::sqrt(product(order[k], order[k])) / model_->lengths[order[k]];
      if (!(share > most)) continue;
      most = share;
      std::swap(order[rank], order[k]);
    }
    if (most < dependent) break;
    const size_t pivot = order[rank];
    const double length = entry(rank, pivot) = std::sqrt(product(pivot, pivot));
    for (size_t i = 0; i < size; i++) column(pivot)[i] /= length;
    for (size_t k = rank + 1; k <= order.size(); k++) {
      const size_t j = k < order.size() ? order[k] : size;
      const double along = entry(rank, j) = product(pivot, j);
      for (size_t i = 0; i < size; i++) column(j)[i] -= along * column(pivot)[i];
    }
  }
  order.resize(rank);
  free.U.resize(rank * (rank + 1));
  for (size_t i = 0; i < rank; i++) {
    for (size_t k = i; k <= rank; k++) free.row(i)[k] = entry(i, k < rank ? order[k] : size);
  }
}

// Adds damping·‖scale·step‖² to the problem, a row at a time, by Givens's rotations.
const Subproblem::Triangle& Subproblem::damp(const Triangle& free, double damping, const Numbers& scale) {
  if (!(damping > 0)) return free;
  damped_ = free;
  const size_t rank = free.rank();
  const double root = std::sqrt(damping);
  for (size_t j = rank; j-- > 0;) {
    control_->check();
    std::fill(work_.begin() + j, work_.end(), 0.0);
    work_[j] = root * scale[free.order[j]];
    for (size_t i = j; i < rank; i++) {
      if (work_[i] == 0) continue;
      double* const row = damped_.row(i);
      const double length = std::sqrt(row[i] * row[i] + work_[i] * work_[i]);
      const double cosine = row[i] / length, sine = work_[i] / length;
      row[i] = length;
      for (size_t k = i + 1; k <= rank; k++) {
        const double upper = row[k];
        row[k] = cosine * upper + sine * work_[k];
        work_[k] = cosine * work_[k] - sine * upper;
      }
    }
  }
  return damped_;
}

// Writes the free parameters' entries of the solution.
void Subproblem::solve(const Triangle& free) {
  const size_t rank = free.rank();
  for (size_t i = rank; i-- > 0;) {
    const double* const row = free.row(i);
    double rest = row[rank];
    for (size_t k = rank - 1; k > i; k--) rest += row[k] * work_[k];
    // The quotient need not wait for the sum.
    solution_[free.order[i]] = work_[i] = rest * (-1 / row[i]);
  }
}

// Newton's method on 1/length, which is concave in the damping, so that from 0 it rises straight to the answer.
double Subproblem::dampingFor(double radius, const Numbers& scale) {
  double damping = 0;
  for (int tries = 0;; tries++) {
    const Triangle& free = damp(undamped_, damping, scale);
    solve(free);
    step_.length = scaledLength(solution_, scale);
    if (!(step_.length > slack * radius) || tries == mostTries) return damping;
    for (size_t i = 0; i < free.rank(); i++) {
      const size_t j = free.order[i];
      double rest = scale[j] * (scale[j] * solution_[j] / step_.length);
      for (size_t k = 0; k < i; k++) rest -= free.row(k)[i] * work_[k];
      work_[i] = rest / free.row(i)[i];
    }
    damping += (step_.length / radius - 1) / dot(work_.data(), work_.data(), free.rank());
  }
}

// Walks towards the solution. A parameter that meets its bound stays there, and the others are solved for again (the
// inner loop of Stark and Parker's bounded least squares, 1995).
void Subproblem::walkWithinBounds(double damping, const Numbers& scale) {
  const Numbers &x = model_->x, &lower = box_->lower, &upper = box_->upper;
  const auto boundOf = [&](size_t j) { return solution_[j] < taken_[j] ? lower[j] : upper[j]; };
  std::vector<size_t>& free = unblocked_.order = undamped_.order;
  std::fill(taken_.begin(), taken_.end(), 0.0);
  step_.to = x;
  for (;;) {
    double share = 1;
    size_t blocked = x.size();
    for (size_t j : free) {
      const double room = std::abs((boundOf(j) - step_.to[j]) / (solution_[j] - taken_[j]));
      if (!(room < share)) continue;
      share = room;
      blocked = j;
    }
    for (size_t j : free) {
      const double bound = boundOf(j);
      taken_[j] += share * (solution_[j] - taken_[j]);
      step_.to[j] = j == blocked ? bound : std::clamp(x[j] + taken_[j], lower[j], upper[j]);
    }
    if (blocked == x.size()) break;
    step_.bounded = true;
    free.erase(std::find(free.begin(), free.end(), blocked));
    solution_ = taken_;
    for (size_t j : free) solution_[j] = 0;
    factor(unblocked_, solution_);
    solve(damp(unblocked_, damping, scale));
  }
  solution_ = taken_;
  step_.length = scaledLength(solution_, scale);
}

const Step& Subproblem::within(double radius, const Numbers& scale, const fit::Control& control) {
  control_ = &control;
  const size_t size = model_->size();
  std::fill(solution_.begin(), solution_.end(), 0.0);
  const double damping = dampingFor(radius, scale);
  step_.damped = damping > 0;
  step_.bounded = pressed_;

  bool inside = true;
  for (size_t j = 0; j < size; j++) {
    step_.to[j] = model_->x[j] + solution_[j];
    inside &= step_.to[j] >= box_->lower[j] && step_.to[j] <= box_->upper[j];
  }
  if (!inside) walkWithinBounds(damping, scale);

  step_.gain = 0;
  for (size_t i = 0; i < size; i++) {
    const double change = dot(&model_->R[i * (size + 2)], &solution_[i], size - i);
    step_.gain -= change * (2 * model_->at(i, size) + change);
  }
  return step_;
}

// The lengths of the rows of U⁻¹.
void Subproblem::spreads(double* out) {
  const size_t rank = undamped_.rank();
  for (size_t j = 0; j < rank; j++) {
    for (size_t i = j; i < rank; i++) {
      double rest = i == j;
      for (size_t k = j; k < i; k++) rest -= undamped_.row(k)[i] * work_[k];
      work_[i] = rest * (1 / undamped_.row(i)[i]);
    }
    out[undamped_.order[j]] = std::sqrt(dot(&work_[j], &work_[j], rank - j));
  }
}

}  // namespace madam::nls
