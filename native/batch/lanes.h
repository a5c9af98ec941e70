// A group's rows in each SIMD lane. What comes of one does not depend on its lane, or on the others.
#pragma once

#include <array>

#include "batch/groups.h"

namespace madam::batch {

// A longer group would not stay in the cache, and fills the lanes just as well alone.
constexpr size_t mostLaneRows = size_t(1) << 13;

class Lanes {
 public:
  // No group that is loaded has more than `longest` rows.
  Lanes(const Groups& groups, size_t longest, const fit::Control& control);

  // A row with NaN in any column is left out.
  void load(size_t lane, size_t group);
  void unload(size_t lane) { rows_[lane] = 0; }
  size_t rows(size_t lane) const { return rows_[lane]; }

  // Runs a program whose parameters are set. `visit` is given the first row and the number of rows of each block.
  template <class Machine, class Visit>
  void scan(const Machine& machine, const Visit& visit) const {
    machine.prepare();
    const size_t longest = *std::max_element(rows_.begin(), rows_.end());
    for (size_t row = 0; row < longest; row += rowsInBlock) {
      control_.check();
      const size_t count = std::min(rowsInBlock, longest - row);
      for (size_t col = 0; col < machine.program.columns; col++) machine.setColumn(col, column(col) + row * laneCount);
      machine.run(count * laneCount);
      visit(row, count);
    }
  }

  // Factors the matrix of the program's outputs in each lane.
  template <class Machine>
  void factor(const Machine& machine) {
    cols_ = machine.program.outputs;
    R_.resize(cols_ * cols_ * laneCount);
    std::fill(R_.begin(), R_.end(), 0.0);
    scan(machine, [&](size_t row, size_t count) {
      clearPastEnds(machine.output(0), row, count);
      machine.kernels.absorbInLanes(R_.data(), machine.output(0), cols_, count * laneCount);
    });
  }

  // One lane's triangular factor, by rows, and its last entry.
  void readFactor(size_t lane, double* out) const {
    for (size_t k = 0; k < cols_ * cols_; k++) out[k] = R_[k * laneCount + lane];
  }
  double residualNorm(size_t lane) const { return R_[R_.size() - laneCount + lane]; }

 private:
  static constexpr size_t rowsInBlock = blockRows / laneCount;

  double* column(size_t col) const { return columns_.data() + col * longest_ * laneCount; }
  void leaveOutMissing(size_t lane);
  void clearPastEnds(double* outputs, size_t row, size_t count) const;

  const Groups& groups_;
  const size_t longest_;
  const fit::Control& control_;
  const Scratch<double, Lanes> columns_;
  std::array<size_t, laneCount> rows_{};
  Numbers R_;
  size_t cols_ = 0;
};

}  // namespace madam::batch
