// The directions in which a singular Gram matrix is zero: one for each dependent vector.
#pragma once

#include "fit/factor.h"

namespace madam::fit {

class NullSpace {
 public:
  // Lengths are measured after entry i is multiplied by 2^−exponents[i].
  NullSpace(const Indices& members, std::vector<Dependent> dependents, std::vector<int> exponents,
            const Control& control);
  NullSpace(const NullSpace&) = delete;

  // Makes x as short as moves in these directions can.
  void removeFrom(PreciseVector& x) const;

 private:
  const Indices& members_;
  // Their weights are held in the units in which lengths are measured.
  std::vector<Dependent> dependents_;
  const std::vector<int> exponents_;
  Gram gram_;
  Factor factor_;
};

}  // namespace madam::fit
