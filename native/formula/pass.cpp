#include "formula/pass.h"

#include <algorithm>

#include "simd/flush.h"

namespace madam::formula {
namespace {

// Enough to share out evenly, and few enough that merging them takes no time.
constexpr size_t mostPieces = 64;

// A program on successive rows, with the same parameters in every lane.
class RowMachine : public Machine<RowMachine> {
 public:
  RowMachine(const Program& code, const double* x, const Data& data) : Machine(code), data_(data) { prepare(x); }

  // Leaves one block's rows in the outputs, and zeros in their padding.
  void runRows(size_t row, size_t count) const {
    for (size_t col = 0; col < program.columns; col++) setColumn(col, data_.at(row, col));
    run(padded(count));
    if (count == padded(count)) return;
    for (size_t j = 0; j < program.outputs; j++) std::fill(output(j) + count, output(j) + padded(count), 0.0);
  }

  void weigh(const double* weights, size_t count) const {
    for (size_t j = 0; j < program.outputs; j++) {
      for (size_t i = 0; i < count; i++) output(j)[i] = weights[i] == 0 ? 0 : weights[i] * output(j)[i];
    }
  }

 private:
  const Data& data_;
};

// The factor of triangular factors that are stacked one on another.
Numbers merge(const Numbers& stack, size_t cols) {
  const Scratch<double, Numbers> block(cols * blockRows);
  Numbers R(cols * cols);
  for (size_t row = 0, rows = stack.size() / cols; row < rows; row += blockRows) {
    const size_t count = std::min(blockRows, rows - row);
    for (size_t j = 0; j < cols; j++) {
      for (size_t i = 0; i < padded(count); i++) {
        block.data()[j * blockRows + i] = i < count ? stack[(row + i) * cols + j] : 0;
      }
    }
    currentLevel().kernels->curve.absorb(R.data(), block.data(), cols, padded(count));
  }
  return R;
}

}  // namespace

void evaluate(const Program& program, const double* x, const Data& data, size_t begin, size_t count, double* out) {
  const auto piece = [&](size_t task) {
    const RowMachine machine(program, x, data);
    for (size_t row = task * pieceRows; row < std::min(count, (task + 1) * pieceRows); row += blockRows) {
      const size_t rows = std::min(blockRows, count - row);
      machine.runRows(begin + row, rows);
      for (size_t j = 0; j < program.outputs; j++) std::copy_n(machine.output(j), rows, out + j * count + row);
    }
  };
  fit::Control().each(fit::piecesOf(count, pieceRows), piece);
}

Numbers factor(const Program& program, const double* x, const Data& data, const nls::Rows& rows,
               const fit::Control& control) {
  const size_t cols = program.outputs, blocks = fit::piecesOf(rows.count, blockRows);
  const size_t pieces = std::min(mostPieces, fit::piecesOf(rows.count, pieceRows));
  Numbers stack(pieces * cols * cols);
  control.each(pieces, [&](size_t piece) {
    // The tails of peaks and decays pass through the subnormal numbers.
    const FlushSubnormals flush;
    const RowMachine machine(program, x, data);
    // Kept apart from the stack until it is done, since neighbours there share cache lines.
    Numbers R(cols * cols);
    const size_t end = std::min(rows.count, blocks * (piece + 1) / pieces * blockRows);
    for (size_t row = blocks * piece / pieces * blockRows, count; row < end; row += count) {
      control.check();
      count = std::min({blockRows, end - row, Data::adjacentFrom(rows.begin + row)});
      machine.runRows(rows.begin + row, count);
      if (!rows.weights.empty()) machine.weigh(&rows.weights[row], count);
      machine.kernels.absorb(R.data(), machine.output(0), cols, padded(count));
    }
    std::copy(R.begin(), R.end(), stack.data() + piece * R.size());
  });
  return pieces == 1 ? stack : merge(stack, cols);
}

}  // namespace madam::formula
