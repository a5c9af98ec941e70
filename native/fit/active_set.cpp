#include "fit/active_set.h"

#include <limits>

namespace madam::fit {
namespace {

constexpr size_t none = std::numeric_limits<size_t>::max();

}  // namespace

ActiveSet::ActiveSet(Gram hessian, Numbers l1, PreciseVector start, Control& control)
    : x(std::move(start)),
      hessian_(std::move(hessian)),
      l1_(std::move(l1)),
      control_(control),
      factor_(hessian_, control),
      sign_(x.size()) {}

// Coordinate descent in plain doubles. It finds most of the signs cheaply, and is cut short where it crawls.
Numbers ActiveSet::descend() {
  Numbers guess = x.hi, pull = downhill_.hi;
  for (size_t sweep = 0, calm = 0; sweep < 20 + guess.size() && calm < 5; sweep++) {
    control_.step();
    calm++;
    for (size_t j = 0; j < guess.size(); j++) {
      const Numbers& row = hessian_.entries[j].hi;
      if (!(row[j] > 0)) continue;
      const double free = pull[j] + row[j] * guess[j];
      const double next = signOf(free) * std::max(0.0, std::abs(free) - l1_[j]) / row[j], step = next - guess[j];
      if (step == 0) continue;
      if (std::abs(step) > 1e-3 * std::abs(next)) calm = 0;
      guess[j] = next;
      for (size_t k = 0; k < pull.size(); k++) pull[k] -= step * row[k];
    }
  }
  return guess;
}

void ActiveSet::warmUp() {
  Numbers guess = descend(), share(guess.size());
  for (size_t j = 0; j < guess.size(); j++) {
    if (!std::isfinite(guess[j])) guess[j] = 0;
    share[j] = std::abs(guess[j]) * hessian_.length[j];
  }
  Indices inUse = descending(share);
  while (!inUse.empty() && share[inUse.back()] == 0) inUse.pop_back();
  factor_.extend(inUse);
  for (const size_t j : factor_.members()) sign_[j] = signOf(guess[j]);
  for (size_t j = 0; j < guess.size(); j++) move(j, sign_[j] == 0 ? -x[j] : guess[j] - x[j]);
  warm_ = true;
}

void ActiveSet::move(size_t j, Precise by) {
  if (by.hi == 0) return;
  x.add(j, by);
  downhill_.addScaled(-by, hessian_.entries[j]);
}

// Shortens `distance` to where a coordinate in use first reaches 0, and returns its position, if one does.
size_t ActiveSet::firstToVanish(const PreciseVector& direction, Precise& distance) const {
  size_t first = none;
  for (size_t k = 0; k < direction.size(); k++) {
    const size_t j = factor_.members()[k];
    if (direction.hi[k] * sign_[j] >= 0) continue;
    const Precise reach = -x[j] / direction[k];
    if (!((reach - distance).hi <= 0)) continue;
    distance = reach;
    first = k;
  }
  return first;
}

void ActiveSet::advance(const Indices& members, const PreciseVector& direction, Precise distance) {
  for (size_t k = 0; k < direction.size(); k++) move(members[k], direction[k] * distance);
}

void ActiveSet::clear(size_t j) {
  move(j, -x[j]);
  sign_[j] = 0;
}

// One step to the minimum for the present signs. False if a coordinate reached 0 on the way.
bool ActiveSet::solveInUse() {
  PreciseVector pull;
  for (const size_t j : factor_.members()) pull.push(downhill_[j] - sign_[j] * l1_[j]);
  const PreciseVector direction = factor_.solve(std::move(pull));
  Precise distance = 1;
  const size_t position = firstToVanish(direction, distance);
  advance(factor_.members(), direction, distance);
  if (position == none) return true;
  if (distance.hi > 0) {
    excused_.assign(x.size(), false);
  } else {
    excused_[factor_.members()[position]] = true;
  }
  clear(factor_.members()[position]);
  factor_.remove(position);
  return false;
}

size_t ActiveSet::mostWanted(double magnitude) const {
  size_t best = none;
  double most = 0;
  for (size_t j = 0; j < x.size(); j++) {
    if (sign_[j] != 0 || excused_[j]) continue;
    const double excess = excessPull(downhill_[j], l1_[j], magnitude * hessian_.length[j]) / hessian_.length[j];
    if (!(excess > most)) continue;
    most = excess;
    best = j;
  }
  return best;
}

// A column that the others can imitate leaves the residual as it is. It replaces one if that lowers the penalty.
bool ActiveSet::exchange(const Dependent& entering) {
  const size_t j = entering.index;
  const double sign = signOf(downhill_.hi[j]);
  PreciseVector direction(entering.weights.size());
  direction.addScaled(-sign, entering.weights);
  double slope = l1_[j], terms = l1_[j];
  for (size_t k = 0; k < direction.size(); k++) {
    const size_t member = factor_.members()[k];
    slope += direction.hi[k] * sign_[member] * l1_[member];
    terms += std::abs(direction.hi[k]) * l1_[member];
  }
  Precise distance = 1e200;
  const size_t position = firstToVanish(direction, distance);
  // Over a long way, the imitation's flaws could cost more than the penalty saves.
  const double flaws = distance.hi * entering.tolerance * entering.tolerance;
  if (position == none || !(slope < -1e-13 * terms && flaws < excessPull(downhill_[j], l1_[j], 0))) return false;

  const Indices members = factor_.members();
  const size_t leaving = members[position];
  factor_.remove(position);
  if (!factor_.extend({j}).empty()) {
    factor_.restore(leaving);
    return false;
  }
  advance(members, direction, distance);
  move(j, distance * sign);
  sign_[j] = sign;
  clear(leaving);
  excused_.assign(x.size(), false);
  return true;
}

bool ActiveSet::minimise(PreciseVector downhill, double magnitude) {
  downhill_ = std::move(downhill);
  excused_.assign(x.size(), false);
  if (!warm_) warmUp();
  // Every step lowers the objective, so only rounding could bring it to this limit.
  for (size_t left = 1000 + 50 * x.size(); left > 0; left--) {
    control_.step();
    if (!solveInUse()) continue;
    const size_t j = mostWanted(magnitude);
    if (j == none) return true;
    const std::vector<Dependent> dependents = factor_.extend({j});
    if (dependents.empty()) {
      sign_[j] = signOf(downhill_.hi[j]);
    } else if (hessian_.products == Products::exact) {
      if (!exchange(dependents[0])) excused_[j] = true;
    } else {
      return false;
    }
  }
  return false;
}

}  // namespace madam::fit
