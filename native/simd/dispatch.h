// The choice between instruction sets.
#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "kernels/table.h"

namespace madam {

struct Level {
  const char* name;
  const KernelTable* kernels;
  // For a matrix that comes from memory, which Zen 5 reads up to a quarter faster with AVX2 than with AVX-512.
  const KernelTable* streaming = kernels;
};

// What both the CPU and the operating system support, best first.
const std::vector<Level>& supportedLevels();

// The best level, unless another was selected. One choice holds for the whole process.
const Level& currentLevel();

// False if the machine has no such level.
bool selectLevel(const std::string& name);

template <class T>
const Kernels<T>& kernels(const KernelTable* table = currentLevel().kernels) {
  if constexpr (std::is_same_v<T, double>) {
    return table->float64;
  } else {
    return table->float32;
  }
}

}  // namespace madam
