#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace madam {

// Fresh memory is several times faster to fill, to stream through and to free in huge pages.
inline void preferHugePages([[maybe_unused]] const void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t huge = uintptr_t(1) << 21;
  const auto start = reinterpret_cast<uintptr_t>(data);
  const uintptr_t begin = (start + huge - 1) / huge * huge, end = (start + bytes) / huge * huge;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
#endif
}

}  // namespace madam
