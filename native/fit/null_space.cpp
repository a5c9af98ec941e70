#include "fit/null_space.h"

namespace madam::fit {

NullSpace::NullSpace(const Indices& members, std::vector<Dependent> dependents, std::vector<int> exponents,
                     const Control& control)
    : members_(members),
      dependents_(std::move(dependents)),
      exponents_(std::move(exponents)),
      gram_(dependents_.size(), Products::exact),
      factor_(gram_, control) {
  Indices usable;
  for (size_t d = 0; d < dependents_.size(); d++) {
    control.check();
    PreciseVector& weights = dependents_[d].weights;
    while (weights.size() < members.size()) weights.push(0);
    for (size_t k = 0; k < members.size(); k++) {
      weights.set(k, scaled(weights[k], exponents_[dependents_[d].index] - exponents_[members[k]]));
    }
    // A direction between scales so far apart that its length overflows is left as it is.
    if (!(weights.dot(weights).hi < 1e200)) continue;
    usable.push_back(d);
    for (const size_t other : usable) {
      gram_.entries[d].set(other, weights.dot(dependents_[other].weights));
      gram_.entries[other].set(d, gram_.entries[d][other]);
    }
    gram_.addToDiagonal(d, 1);
  }
  factor_.extend(usable);
}

void NullSpace::removeFrom(PreciseVector& x) const {
  const Indices& used = factor_.members();
  if (used.empty()) return;
  // Only ratios matter, so units are chosen that keep the entries in range.
  const int unit = exponents_[dependents_[used[0]].index];
  const auto measured = [&](size_t i) { return scaled(x[i], unit - exponents_[i]); };

  // A direction is 1 at its dependent, and minus the weights at the members.
  PreciseVector atMembers, overlaps, change(members_.size());
  for (const size_t i : members_) atMembers.push(std::isfinite(measured(i).hi * 1e50) ? measured(i) : 0);
  for (const size_t d : used) overlaps.push(measured(dependents_[d].index) - dependents_[d].weights.dot(atMembers));
  const PreciseVector amounts = factor_.solve(overlaps);

  PreciseVector shorter = x;
  const auto move = [&](size_t i, Precise by) { shorter.add(i, scaled(by, exponents_[i] - unit)); };
  for (size_t k = 0; k < used.size(); k++) {
    move(dependents_[used[k]].index, -amounts[k]);
    change.addScaled(amounts[k], dependents_[used[k]].weights);
  }
  for (size_t k = 0; k < members_.size(); k++) move(members_[k], change[k]);
  if (std::isfinite(shorter.dot(shorter).hi)) x = std::move(shorter);
}

}  // namespace madam::fit
