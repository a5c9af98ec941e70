// An optimizer's state is one Float64Array that JavaScript owns: its Settings, then its moments in theta's
// precision, each starting on a cache line. One array crosses into C++ faster than several.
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
  size_t length() const { return (roundUp(sizeof(Settings)) + line + moments * stride_) / sizeof(double); }

  // In bytes from the start of the state.
  size_t offset(const void* state, size_t moment) const {
    const auto start = reinterpret_cast<uintptr_t>(state);
    return roundUp(start + sizeof(Settings)) - start + moment * stride_;
  }

 private:
  static constexpr size_t line = 64;
  static size_t roundUp(size_t bytes) { return (bytes + line - 1) / line * line; }
  const size_t stride_;
};

}  // namespace madam
