#include "fit/gram.h"

#include <cstdint>

namespace madam::fit {
namespace {

// A block's sums and two panels fit in the second-level cache, and a panel's strip in the first.
constexpr size_t blockSize = 10 * gramPadding, panelDepth = 64, taskDepth = 4096;

// Zeros that start on a cache line.
double* aligned(Numbers& storage, size_t count) {
  constexpr size_t line = 64;
  storage.assign(count + line / sizeof(double), 0);
  return storage.data() + (line - reinterpret_cast<uintptr_t>(storage.data()) % line) % line / sizeof(double);
}

struct Corner {
  size_t row, col;
};

struct Block {
  Numbers left, right, hi, lo;
  GramPanel panel;
};

}  // namespace

Gram gramOf(size_t count, size_t depth, Products products, const Control& control, const Gather& gather) {
  Gram gram(count, products);
  std::vector<Corner> corners;
  for (size_t row = 0; row < count; row += blockSize) {
    for (size_t col = 0; col <= row; col += blockSize) corners.push_back({row, col});
  }
  const size_t stride = std::min(blockSize, piecesOf(count, gramPadding) * gramPadding);
  const auto kernel = fitKernels().gram;

  const auto compute = [&](size_t task, Block& block) {
    const Corner corner = corners[task % corners.size()];
    double* const left = aligned(block.left, panelDepth * stride);
    double* const right = corner.row == corner.col ? left : aligned(block.right, panelDepth * stride);
    const Halves<double> sum{aligned(block.hi, stride * stride),
                             products == Products::exact ? aligned(block.lo, stride * stride) : nullptr};
    const size_t rows = std::min(blockSize, count - corner.row), cols = std::min(blockSize, count - corner.col);
    GramPanel& panel = block.panel = {left, right, sum, 0, rows, cols, stride};
    const size_t begin = task / corners.size() * taskDepth, end = std::min(depth, begin + taskDepth);
    for (size_t first = begin; first < end; first += panelDepth) {
      control.check();
      panel.depth = std::min(panelDepth, end - first);
      for (size_t k = 0; k < panel.depth; k++) {
        gather(first + k, corner.row, rows, left + k * stride);
        if (right != left) gather(first + k, corner.col, cols, right + k * stride);
      }
      kernel(panel);
    }
  };
  const auto merge = [&](size_t task, const Block& block) {
    const Corner corner = corners[task % corners.size()];
    const Halves<double> sum = block.panel.sum;
    for (size_t i = 0; i < block.panel.rows; i++) {
      fitKernels().addScaled(gram.entries[corner.row + i].write(corner.col), 1,
                             {sum.hi + i * stride, sum.lo ? sum.lo + i * stride : nullptr},
                             corner.row == corner.col ? i + 1 : block.panel.cols);
    }
  };
  control.inOrder<Block>(corners.size() * piecesOf(depth, taskDepth), compute, merge);

  for (size_t i = 0; i < count; i++) {
    control.check();
    for (size_t j = 0; j < i; j++) gram.entries[j].set(i, gram.entries[i][j]);
  }
  return gram;
}

}  // namespace madam::fit
