#include "compute/least_squares.h"

#include <vector>

#include "compute/scratch.h"
#include "compute/threads.h"
#include "simd/dispatch.h"

namespace madam {
namespace {

constexpr size_t leastBlockBytes = size_t(1) << 18;
// A block's sum is written and read once more, which this many rows make cheap.
constexpr size_t leastBlockRows = 24;
constexpr size_t mostBlocks = 64;
constexpr size_t bandCols = 16384;
constexpr size_t panelBytes = size_t(1) << 23;
// One core's share of a last-level cache is seldom larger.
constexpr size_t mostCachedBytes = size_t(1) << 24;

template <class T>
size_t bytesOf(const Rows<T>& A) {
  return A.rows * A.cols * sizeof(T);
}

template <class T>
const Kernels<T>& kernelsToRead(const Rows<T>& A) {
  const Level& level = currentLevel();
  return kernels<T>(bytesOf(A) > mostCachedBytes ? level.streaming : level.kernels);
}

template <class T>
Rows<T> rowsOf(const Rows<T>& A, size_t begin, size_t end) {
  return {A.data + begin * A.stride, end - begin, A.cols, A.stride};
}

template <class T>
Rows<T> colsOf(const Rows<T>& A, size_t begin, size_t end) {
  return {A.data + begin, A.rows, end - begin, A.stride};
}

// Too few rows to share out, or rows too long to stay in cache: such a matrix is split into bands of columns.
template <class T>
bool isWide(const Rows<T>& A) {
  return (A.rows < 2 * leastBlockRows && A.cols >= 2 * bandCols) || A.cols * sizeof(T) > (size_t(1) << 18);
}

// Calls part(task, sum) for each task, then adds the sums in the tasks' order.
template <class T, class Part>
void sumOfParts(size_t tasks, size_t threads, size_t length, T* out, const Part& part) {
  // Each sum has whole cache lines of its own, and one to spare.
  constexpr size_t line = cacheLine / sizeof(T);
  const size_t stride = (length + 2 * line - 1) / line * line, needed = tasks * stride;
  const Scratch<T, Rows<T>> room(needed);
  T* const sums = room.data();

  parallelFor(tasks, threads, [&](size_t task) { part(task, task == 0 ? out : sums + task * stride); });
  parallelRanges(length, bandCols, threadsFor(needed * sizeof(T)), [&](size_t begin, size_t end) {
    for (size_t task = 1; task < tasks; task++) {
      for (size_t j = begin; j < end; j++) out[j] += sums[task * stride + j];
    }
  });
}

// x is passed over for every few rows, so a short one is worth moving to the start of a cache line.
template <class T>
void blockGradient(const Kernels<T>& chosen, const Rows<T>& A, const T* x, const T* b, T* sum) {
  constexpr size_t room = 8192 / sizeof(T);
  if (A.cols > room) return chosen.leastSquares(A, x, b, sum);
  alignas(cacheLine) T aligned[room];
  std::copy_n(x, A.cols, aligned);
  chosen.leastSquares(A, aligned, b, sum);
}

// A wide matrix is read twice, in panels of rows that the last-level cache can still hold the second time. If not
// even one group of rows would fit, the whole matrix is one panel.
template <class T>
size_t panelRows(const Rows<T>& A) {
  const size_t groups = panelBytes / (rowsAtOnce * A.cols * sizeof(T));
  return groups == 0 ? A.rows : std::min(groups * rowsAtOnce, A.rows);
}

template <class T>
void wideGradient(const Rows<T>& A, const T* x, const T* b, T* out) {
  const auto kernel = kernels<T>().addRows;
  std::vector<T> predicted(panelRows(A));
  for (size_t row = 0; row < A.rows; row += predicted.size()) {
    const Rows<T> panel = rowsOf(A, row, std::min(A.rows, row + predicted.size()));
    predict(panel, x, predicted.data());
    // Cut as the prediction was, so that each thread meets its own bands again.
    parallelRanges(A.cols, bandCols, threadsFor(bytesOf(panel)), [&](size_t begin, size_t end) {
      if (row == 0) std::fill(out + begin, out + end, T(0));
      kernel(colsOf(panel, begin, end), predicted.data(), b + row, out + begin);
    });
  }
}

}  // namespace

template <class T>
void predict(const Rows<T>& A, const T* x, T* out) {
  const auto kernel = kernels<T>().multiply;
  const size_t threads = threadsFor(bytesOf(A));
  if (isWide(A)) {
    sumOfParts((A.cols + bandCols - 1) / bandCols, threads, A.rows, out, [&](size_t band, T* sum) {
      const size_t begin = band * bandCols;
      kernel(colsOf(A, begin, std::min(A.cols, begin + bandCols)), x + begin, sum);
    });
  } else {
    const size_t piece = rowsAtOnce * (1 + leastBlockBytes / (rowsAtOnce * A.cols * sizeof(T)));
    parallelRanges(A.rows, piece, threads,
                   [&](size_t begin, size_t end) { kernel(rowsOf(A, begin, end), x, out + begin); });
  }
}

template <class T>
void leastSquaresGradient(const Rows<T>& A, const T* x, const T* b, T* out) {
  if (isWide(A)) return wideGradient(A, x, b, out);
  const Kernels<T>& chosen = kernelsToRead(A);
  // A power of two shares out evenly among the usual thread counts.
  size_t blocks = 1;
  while (2 * blocks <= std::min({mostBlocks, A.rows / leastBlockRows, bytesOf(A) / leastBlockBytes})) blocks *= 2;
  if (blocks == 1) return blockGradient(chosen, A, x, b, out);
  sumOfParts(blocks, threadsFor(bytesOf(A)), A.cols, out, [&](size_t block, T* sum) {
    const size_t begin = A.rows * block / blocks, end = A.rows * (block + 1) / blocks;
    blockGradient(chosen, rowsOf(A, begin, end), x, b + begin, sum);
  });
}

template void predict(const Rows<double>&, const double*, double*);
template void predict(const Rows<float>&, const float*, float*);
template void leastSquaresGradient(const Rows<double>&, const double*, const double*, double*);
template void leastSquaresGradient(const Rows<float>&, const float*, const float*, float*);

}  // namespace madam
