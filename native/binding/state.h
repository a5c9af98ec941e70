// An optimizer's state is one Float64Array that JavaScript owns: its Settings, then its moments in theta's
// precision. One array crosses into C++ faster than several, so a short theta's state also has room for copies of
// theta and the gradient.
#pragma once

#include <cstdint>

#include "compute/step.h"

namespace madam {

class StateLayout {
 public:
  StateLayout(Rule rule, size_t length, size_t entryBytes)
      : moments(rule == Rule::descent   ? 1
                : rule == Rule::amsgrad ? 3
                                        : 2),
        vectors(moments + (length <= shortLength ? 2 : 0)),
        // The gap keeps vectors whose size is a power of two out of the same cache sets.
        stride(roundUp(length * entryBytes) + (length * entryBytes >= 4096 ? 17 * line : 0)) {}

  // Up to this length, copying theta and the gradient in JavaScript takes less time than unpacking them here.
  static constexpr size_t shortLength = 24;

  const size_t moments;
  const size_t vectors;  // the moments, then the copies
  const size_t stride;   // in bytes

  // In doubles.
  size_t length() const { return (roundUp(latestStart) + vectors * stride) / sizeof(double); }

  // Where the first moment may start, in bytes from the start of the state.
  static constexpr size_t earliestStart = sizeof(Settings), latestStart = earliestStart + 63;

  // The start at which the moments lie in their cache lines as theta does. Copies start a line.
  size_t start(const void* state, const void* theta) const {
    const uintptr_t like = vectors > moments ? 0 : reinterpret_cast<uintptr_t>(theta);
    return earliestStart + (like - reinterpret_cast<uintptr_t>(state) - earliestStart) % line;
  }

  size_t offset(size_t start, size_t vector) const { return start + vector * stride; }

 private:
  static constexpr size_t line = 64;
  static size_t roundUp(size_t bytes) { return (bytes + line - 1) / line * line; }
};

}  // namespace madam
