// What every instruction set's file starts with. Each such file defines Vec<T> in a namespace of its own and then
// includes kernels/all.h there. A pragma, not a compiler flag, turns the instructions on, so that all sources build
// with the same flags.
#pragma once

// Kernels include no standard header themselves: an inline function first seen under the pragma could be compiled
// with wide instructions, and then chosen by the linker for callers on any CPU.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#include "kernels/table.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define MADAM_X86 1
#include <emmintrin.h>
#elif defined(__aarch64__)
#define MADAM_NEON 1
#endif

#define MADAM_PRAGMA(words) _Pragma(#words)
#if defined(__clang__)
#define MADAM_BEGIN_TARGET(features) \
  MADAM_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define MADAM_END_TARGET MADAM_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define MADAM_BEGIN_TARGET(features) MADAM_PRAGMA(GCC push_options) MADAM_PRAGMA(GCC target(features))
#define MADAM_END_TARGET MADAM_PRAGMA(GCC pop_options)
#else
// MSVC accepts any intrinsic anywhere.
#define MADAM_BEGIN_TARGET(features)
#define MADAM_END_TARGET
#endif

#if defined(__GNUC__) || defined(__clang__)
#define MADAM_INLINE inline __attribute__((always_inline))
// Arrays of vectors stay in registers only if the loops over them are unrolled.
#define MADAM_UNROLL MADAM_PRAGMA(GCC unroll 16)
#else
#define MADAM_INLINE __forceinline
#define MADAM_UNROLL
#endif

namespace madam {

template <class To, class From>
inline To bitCast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class T>
using BitsOf = std::conditional_t<sizeof(T) == 8, uint64_t, uint32_t>;

template <class T>
constexpr int mantissaBits = std::numeric_limits<T>::digits - 1;

// The address may lie past the array, which a prefetch tolerates and pointer arithmetic does not.
MADAM_INLINE void prefetch(const void* base, size_t offset) {
  [[maybe_unused]] const auto* address = reinterpret_cast<const char*>(reinterpret_cast<uintptr_t>(base) + offset);
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
#elif defined(MADAM_X86)
  _mm_prefetch(address, _MM_HINT_T0);
#endif
}

}  // namespace madam
