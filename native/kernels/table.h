// What each instruction set provides. A kernel works on one range, on one thread, and trusts its arguments.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/curve_table.h"
#include "kernels/dense_table.h"
#include "kernels/fit_table.h"
#include "kernels/ode_table.h"
#include "kernels/process_table.h"

namespace madam {

enum class Rule { madam, adam, amsgrad, descent };
constexpr size_t ruleCount = 4;

// One step of one optimizer. Its scalars are worked out once, before the vector work.
template <class T>
struct Step {
  T* theta = nullptr;
  const T* gradient = nullptr;  // null in a sampled step
  T* weights = nullptr;         // only in a sampled step: each coordinate's share of the learning rate
  T* out = nullptr;             // may be null
  const T* lower = nullptr;     // both null without bounds
  const T* upper = nullptr;
  T* m = nullptr;
  T* v = nullptr;
  T* vMax = nullptr;
  bool moves;          // whether theta is written
  bool backwards;      // whether one thread takes a long vector's pieces from the last to the first
  bool clips = false;  // whether softClip is finite

  T alpha, l1, l2, weightDecay;
  T beta1, beta2, beta3, gain1, gain2;  // a gain is 1 − beta
  T scale, clip = 0, eps;               // see stepFor
};

template <class T>
struct Sample {
  size_t index;
  T slope;
};

// The kernels take a matrix's rows in groups of this many.
constexpr size_t rowsAtOnce = 4;

// Rows of a row-major matrix, or a band of their columns.
template <class T>
struct Rows {
  const T* data;
  size_t rows, cols, stride;
};

template <class T>
struct RuleKernels {
  // Takes in the gradient and steps, in one pass.
  void (*dense)(const Step<T>&, size_t begin, size_t end);
  // A sampled step takes in its few slopes, then steps everywhere on the stored moments.
  void (*absorb)(const Step<T>&, const Sample<T>*, size_t count);
  void (*coast)(const Step<T>&, size_t begin, size_t end);
};

template <class T>
struct Kernels {
  RuleKernels<T> rules[ruleCount];
  // For an infinite softClip.
  RuleKernels<T> unclippedMadam;
  // Whether every |x| is at most `limit`, which NaN is not.
  bool (*allWithin)(const T* x, size_t count, T limit);
  // out = A·x
  void (*multiply)(const Rows<T>& A, const T* x, T* out);
  // sum += 2·Aᵀ(predicted − b)
  void (*addRows)(const Rows<T>& A, const T* predicted, const T* b, T* sum);
  // sum = 2·Aᵀ(A·x − b), reading A once
  void (*leastSquares)(const Rows<T>& A, const T* x, const T* b, T* sum);
};

struct KernelTable {
  Kernels<double> float64;
  Kernels<float> float32;
  FitKernels fit;
  CurveKernels curve;
  DenseKernels dense;
  ProcessKernels process;
  OdeKernels ode;
};

// clang-format off
namespace scalar { extern const KernelTable table; }
namespace sse2 { extern const KernelTable table; }
namespace avx2 { extern const KernelTable table; }
namespace avx512 { extern const KernelTable table; }
namespace neon { extern const KernelTable table; }
// clang-format on

}  // namespace madam
