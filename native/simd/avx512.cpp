#include "simd/target.h"

#ifdef MADAM_X86
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ == 12
// GCC 12 warns of the placeholder operands inside its own AVX-512 intrinsics.
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include "simd/x86.h"

MADAM_BEGIN_TARGET("avx512f,avx512dq,avx2,fma")
namespace madam::avx512 {

constexpr bool fusesMulAdd = true;

// Read from entry k on, these rotate a vector by k lanes.
template <class T>
constexpr BitsOf<T> rotations[32] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
                                     0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

#define MADAM_AVX512_OPS(T, Register, suffix, lane, Mask)                                                            \
  MADAM_X86_OPS(T, Register, _mm512, suffix)                                                                         \
  MADAM_X86_BITS(T, _mm512, suffix, si512, lane)                                                                     \
  static MADAM_INLINE Raw loadFirst(const T* from, size_t count) {                                                   \
    return _mm512_maskz_loadu_##suffix(Mask((1u << count) - 1), from);                                               \
  }                                                                                                                  \
  static MADAM_INLINE void storeFirst(T* to, Raw a, size_t count) {                                                  \
    _mm512_mask_storeu_##suffix(to, Mask((1u << count) - 1), a);                                                     \
  }                                                                                                                  \
  static MADAM_INLINE Raw loadSkewed(const T* from, size_t skew) {                                                   \
    const auto* line = reinterpret_cast<const T*>(reinterpret_cast<uintptr_t>(from) - skew * sizeof(T));             \
    const Mask late = Mask(~0u << skew);                                                                             \
    const Raw both = _mm512_mask_loadu_##suffix(_mm512_maskz_loadu_##suffix(late, line), Mask(~late), line + width); \
    return _mm512_permutexvar_##suffix(_mm512_loadu_si512(rotations<T> + skew), both);                               \
  }                                                                                                                  \
  static MADAM_INLINE Raw mulAdd(Raw a, Raw b, Raw c) { return _mm512_fmadd_##suffix(a, b, c); }                     \
  static MADAM_INLINE Raw ifLessEqual(Raw a, Raw b, Raw yes, Raw no) {                                               \
    return _mm512_mask_blend_##suffix(_mm512_cmp_##suffix##_mask(a, b, _CMP_LE_OQ), no, yes);                        \
  }

template <class T>
struct Ops;

template <>
struct Ops<double> {
  MADAM_AVX512_OPS(double, __m512d, pd, epi64, __mmask8)
  static MADAM_INLINE double first(Raw a) { return _mm_cvtsd_f64(_mm512_castpd512_pd128(a)); }
  static MADAM_INLINE Raw sumLanes(Raw a) {
    a = add(a, _mm512_shuffle_f64x2(a, a, 0x4e));
    a = add(a, _mm512_shuffle_f64x2(a, a, 0xb1));
    return add(a, _mm512_permute_pd(a, 0x55));
  }
};

template <>
struct Ops<float> {
  MADAM_AVX512_OPS(float, __m512, ps, epi32, __mmask16)
  static MADAM_INLINE float first(Raw a) { return _mm_cvtss_f32(_mm512_castps512_ps128(a)); }
  static MADAM_INLINE Raw sumLanes(Raw a) {
    a = add(a, _mm512_shuffle_f32x4(a, a, 0x4e));
    a = add(a, _mm512_shuffle_f32x4(a, a, 0xb1));
    a = add(a, _mm512_permute_ps(a, 0x4e));
    return add(a, _mm512_permute_ps(a, 0xb1));
  }
};

#include "kernels/all.h"

}  // namespace madam::avx512
MADAM_END_TARGET
#endif
