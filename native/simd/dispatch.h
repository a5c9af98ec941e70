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
};

// What both the CPU and the operating system support, best first.
const std::vector<Level>& supportedLevels();

// The best level, unless another was selected. One choice holds for the whole process.
const Level& currentLevel();

// False if the machine has no such level.
bool selectLevel(const std::string& name);

template <class T>
const Kernels<T>& kernels() {
  if constexpr (std::is_same_v<T, double>) {
    return currentLevel().kernels->float64;
  } else {
    return currentLevel().kernels->float32;
  }
}

}  // namespace madam
