// The Cholesky factor L of the Gram matrix of some linearly independent vectors, which may join and leave.
#pragma once

#include <optional>

#include "fit/gram.h"

namespace madam::fit {

// A vector that is a combination of the members, as far as rounding lets one tell.
struct Dependent {
  size_t index;
  // One for each member that there was at the time.
  PreciseVector weights;
  // How far the combination may be from the vector.
  double tolerance;
};

class Factor {
 public:
  Factor(const Gram& gram, const Control& control) : gram_(gram), control_(control) {}

  const Indices& members() const { return members_; }

  // A column of L from a row down, rounded to doubles. The row is not above the diagonal.
  const double* from(size_t row, size_t column) const { return &columns_[column].hi[row - column]; }

  // Adds the vectors, roughly in the order given, and returns those that cannot join.
  std::vector<Dependent> extend(Indices indices);

  void remove(size_t position);

  // Takes back the member that was removed last, without judging it again.
  void restore(size_t index);

  // (L·Lᵀ)⁻¹·values, with an entry for each member.
  PreciseVector solve(PreciseVector values) const;

 private:
  struct Candidate {
    size_t index;
    // What would be its row of L, and the square of the diagonal entry: its distance from the members' span.
    PreciseVector row;
    Precise rest;
  };

  std::vector<Candidate> project(const size_t* indices, size_t count) const;
  std::optional<Dependent> dependence(const Candidate& candidate) const;
  void append(const Candidate& candidate);
  void eliminate(size_t position, PreciseVector& values) const;
  void substituteBack(PreciseVector& values) const;

  const Gram& gram_;
  const Control& control_;
  Indices members_;
  // Each from the diagonal down.
  std::vector<PreciseVector> columns_;
};

// 0, 1, …, count − 1
Indices firstIndices(size_t count);

// The indices of the keys, largest key first.
Indices descending(const Numbers& keys);

}  // namespace madam::fit
