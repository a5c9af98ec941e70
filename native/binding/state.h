// An optimizer's state is one Float64Array that JavaScript owns: its Settings, then its moments in theta's
// precision. One array crosses into C++ faster than several.
#pragma once

#include <cstdint>

#include "compute/step.h"

namespace madam {

class StateLayout {
 public:
  StateLayout(Rule rule, size_t vectorBytes)
      : moments(rule == Rule::descent   ? 1
                : rule == Rule::amsgrad ? 3
                                        : 2),
        // The gap keeps vectors whose size is a power of two out of the same cache sets.
        stride_(roundUp(vectorBytes) + (vectorBytes >= 4096 ? 17 * line : 0)) {}

  const size_t moments;

  // In doubles.
  size_t length() const { return (roundUp(latestStart) + moments * stride_) / sizeof(double); }

  // Where the first moment may start, in bytes from the start of the state.
  static constexpr size_t earliestStart = sizeof(Settings), latestStart = earliestStart + 63;

  // The start at which the moments lie in their cache lines as theta does.
  static size_t startLike(const void* state, const void* theta) {
    return earliestStart +
           (reinterpret_cast<uintptr_t>(theta) - reinterpret_cast<uintptr_t>(state) - earliestStart) % line;
  }

  size_t offset(size_t start, size_t moment) const { return start + moment * stride_; }

 private:
  static constexpr size_t line = 64;
  static size_t roundUp(size_t bytes) { return (bytes + line - 1) / line * line; }
  const size_t stride_;
};

}  // namespace madam
