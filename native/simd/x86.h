// The operations that SSE2, AVX2 and AVX-512 spell alike, but for a prefix such as _mm256 and a suffix, pd or ps.
#pragma once

#include <immintrin.h>

#define MADAM_X86_OPS(T, Register, prefix, suffix)                                      \
  using Raw = Register;                                                                 \
  static constexpr size_t width = sizeof(Raw) / sizeof(T);                              \
  static MADAM_INLINE Raw splat(T x) { return prefix##_set1_##suffix(x); }              \
  static MADAM_INLINE Raw load(const T* from) { return prefix##_loadu_##suffix(from); } \
  static MADAM_INLINE void store(T* to, Raw a) { prefix##_storeu_##suffix(to, a); }     \
  static MADAM_INLINE Raw add(Raw a, Raw b) { return prefix##_add_##suffix(a, b); }     \
  static MADAM_INLINE Raw sub(Raw a, Raw b) { return prefix##_sub_##suffix(a, b); }     \
  static MADAM_INLINE Raw mul(Raw a, Raw b) { return prefix##_mul_##suffix(a, b); }     \
  static MADAM_INLINE Raw div(Raw a, Raw b) { return prefix##_div_##suffix(a, b); }     \
  static MADAM_INLINE Raw sqrt(Raw a) { return prefix##_sqrt_##suffix(a); }             \
  static MADAM_INLINE Raw min(Raw a, Raw b) { return prefix##_min_##suffix(a, b); }     \
  static MADAM_INLINE Raw max(Raw a, Raw b) { return prefix##_max_##suffix(a, b); }     \
  static MADAM_INLINE Raw bitAnd(Raw a, Raw b) { return prefix##_and_##suffix(a, b); }  \
  static MADAM_INLINE Raw bitXor(Raw a, Raw b) { return prefix##_xor_##suffix(a, b); }

// The operations that see a register as integers: `whole` is si128, si256 or si512, and `lane` epi64 or epi32.
#define MADAM_X86_BITS(T, prefix, suffix, whole, lane)                                                              \
  using Bits = decltype(prefix##_setzero_##whole());                                                                \
  static MADAM_INLINE Bits bits(Raw a) { return prefix##_cast##suffix##_##whole(a); }                               \
  static MADAM_INLINE Raw fromBits(Bits a) { return prefix##_cast##whole##_##suffix(a); }                           \
  static MADAM_INLINE Raw addBits(Raw a, Raw b) { return fromBits(prefix##_add_##lane(bits(a), bits(b))); }         \
  static MADAM_INLINE Raw subBits(Raw a, Raw b) { return fromBits(prefix##_sub_##lane(bits(a), bits(b))); }         \
  static MADAM_INLINE Raw shiftMantissa(Raw a) { return fromBits(prefix##_srli_##lane(bits(a), mantissaBits<T>)); } \
  static MADAM_INLINE Raw shiftToExponent(Raw a) { return fromBits(prefix##_slli_##lane(bits(a), mantissaBits<T>)); }
