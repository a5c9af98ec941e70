// The kernels behind curveFit(). They exist in double precision only.
#pragma once

#include <cstddef>
#include <cstdint>

namespace madam {

// What a formula is compiled to. The addon tells JavaScript the names, so this list is the only one.
// clang-format off
#define MADAM_OPERATIONS(X)                                                                             \
  X(copy) X(negate) X(add) X(subtract) X(multiply) X(divide) X(chain) X(pow) X(abs) X(sqrt)             \
  X(min) X(max) X(atMost) X(below) X(equal) X(when) X(floor)                                            \
  X(exp) X(expm1) X(log) X(log1p) X(sin) X(cos) X(tan) X(tanh) X(asin) X(acos) X(atan) X(sinh) X(cosh)  \
  X(erf) X(erfc) X(gamma) X(lgamma) X(digamma) X(voigt) X(voigtAlong) X(voigtAcross) X(deviance)
// clang-format on

#define MADAM_ENUMERATOR(name) name,
enum class Operation : uint32_t { MADAM_OPERATIONS(MADAM_ENUMERATOR) count };
#undef MADAM_ENUMERATOR

// slots[to] = operation(slots[a], slots[b])
struct Instruction {
  Operation operation;
  uint32_t to, a, b;
};

// Each set of lanes lies `step` entries after the last: 0, if the slot is the same in every row.
struct Slot {
  double* data;
  size_t step;
};

// Rows are taken in blocks that fit the first cache, and are padded to whole lanes: a multiple of every vector's width.
constexpr size_t blockRows = 256, laneCount = 8;

constexpr size_t padded(size_t rows) { return (rows + laneCount - 1) / laneCount * laneCount; }

// A slope for each parameter, and the residual.
constexpr size_t mostOutputs = 201;

struct CurveKernels {
  void (*run)(const Instruction* first, const Instruction* last, const Slot* slots, size_t rows);
  // Makes the upper triangular R, by rows, that of R stacked on a block, whose columns are blockRows apart and are
  // overwritten. The diagonal is never negative.
  void (*absorb)(double* R, double* block, size_t cols, size_t rows);
  // The same for a matrix in each lane. Their entries are interleaved, in R and in the block, and all count as rows.
  void (*absorbInLanes)(double* R, double* block, size_t cols, size_t rows);
};

}  // namespace madam
