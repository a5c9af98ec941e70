// Minimises a quadratic plus Σ l1ⱼ·|xⱼ| exactly. With the signs of x fixed the objective is smooth, so it solves for
// the coordinates in use, stops where one of them reaches 0, and takes in the one that most wants to leave 0.
#pragma once

#include "fit/factor.h"

namespace madam::fit {

// By how much the pull on a coefficient that is 0 outweighs its penalty, beyond what rounding could account for.
// `terms` is the size of what was summed to get the pull.
inline double excessPull(Precise pull, double l1, double terms) {
  return (pull * signOf(pull.hi) - l1).hi - 0x1p-48 * l1 - 0x1p-96 * terms;
}

class ActiveSet {
 public:
  PreciseVector x;

  ActiveSet(Gram hessian, Numbers l1, PreciseVector start, Control& control);
  ActiveSet(const ActiveSet&) = delete;

  // `downhill` is minus the quadratic's gradient at x, and `magnitude` is Problem's. False if it gives up.
  bool minimise(PreciseVector downhill, double magnitude);

  // The quadratic's gradient stays as it is, so the next minimise() can go on from downhill().
  void setPenalties(Numbers l1) { l1_ = std::move(l1); }
  const PreciseVector& downhill() const { return downhill_; }

 private:
  Numbers descend();
  void warmUp();
  void move(size_t j, Precise by);
  size_t firstToVanish(const PreciseVector& direction, Precise& distance) const;
  void advance(const Indices& members, const PreciseVector& direction, Precise distance);
  void clear(size_t j);
  bool solveInUse();
  size_t mostWanted(double magnitude) const;
  bool exchange(const Dependent& entering);

  const Gram hessian_;
  Numbers l1_;
  Control& control_;
  Factor factor_;
  PreciseVector downhill_;
  // 0 for a coordinate that is not in use.
  Numbers sign_;
  // Coordinates whose pull turned out to be rounding error, since x last moved.
  std::vector<bool> excused_;
  bool warm_ = false;
};

}  // namespace madam::fit
