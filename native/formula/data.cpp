#include "formula/data.h"

#include <algorithm>
#include <atomic>
#include <limits>

#include "compute/pages.h"
#include "compute/scratch.h"
#include "compute/threads.h"
#include "simd/dispatch.h"

namespace madam::formula {

Data::Data(size_t rows, size_t cols) : rows_(rows), filled_(cols) {
  for (size_t row = 0; row < rows; row += segmentRows) {
    const size_t stride = padded(std::min(segmentRows, rows - row));
    const size_t bytes = stride * cols * sizeof(double), alignment = bytes < hugePage ? cacheLine : hugePage;
    // Left unfilled, so that pages are first touched by append's threads.
    std::shared_ptr<double> memory(new double[(bytes + alignment) / sizeof(double) + laneCount],
                                   std::default_delete<double[]>());
    double* const first = memory.get() + (0 - reinterpret_cast<uintptr_t>(memory.get())) % alignment / sizeof(double);
    preferHugePages(first, bytes);
    std::fill_n(first + stride * cols, laneCount, 0.0);
    segments_.push_back({std::move(memory), first, stride});
  }
}

bool Data::readableFrom(size_t row) const {
  return row >= released_ && std::all_of(filled_.begin(), filled_.end(), [&](size_t count) { return count == rows_; });
}

bool Data::append(size_t col, const double* values, size_t count) {
  const size_t begin = filled_[col], end = begin + count, skipped = begin % segmentRows;
  std::atomic<bool> finite{true};
  parallelRanges(skipped + count, segmentRows, threadsFor(2 * count * sizeof(double)), [&](size_t from, size_t until) {
    const size_t offset = std::max(from, skipped) - skipped, length = until - skipped - offset;
    double* const to = at(begin + offset, col);
    std::copy_n(values + offset, length, to);
    if (!kernels<double>().allWithin(to, length, std::numeric_limits<double>::max())) finite = false;
  });
  if (end == rows_) std::fill_n(at(end - 1, col) + 1, (0 - end) % laneCount, 0.0);
  filled_[col] = end;
  return finite;
}

void Data::release(size_t row) {
  // Nothing can be appended to what may be gone.
  std::fill(filled_.begin(), filled_.end(), rows_);
  released_ = std::max(released_, row);
  const size_t gone = row >= rows_ ? segments_.size() : row / segmentRows;
  for (size_t i = 0; i < gone; i++) segments_[i].memory.reset();
}

}  // namespace madam::formula
