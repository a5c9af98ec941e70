#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace madam {

constexpr size_t hugePage = size_t(1) << 21;

// Fresh memory is several times faster to fill, to stream through and to free in huge pages.
inline void preferHugePages([[maybe_unused]] const void* data, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  const auto start = reinterpret_cast<uintptr_t>(data);
  const uintptr_t begin = (start + hugePage - 1) / hugePage * hugePage, end = (start + bytes) / hugePage * hugePage;
  if (begin < end) madvise(reinterpret_cast<void*>(begin), end - begin, MADV_HUGEPAGE);
#endif
}

}  // namespace madam
