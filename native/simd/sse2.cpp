#include "simd/target.h"

#ifdef MADAM_X86
#include "simd/unmasked.h"
#include "simd/x86.h"

namespace madam::sse2 {

constexpr bool fusesMulAdd = false;

#define MADAM_SSE2_OPS(T, Register, suffix, lane)                                   \
  MADAM_X86_OPS(T, Register, _mm, suffix)                                           \
  MADAM_X86_BITS(T, _mm, suffix, si128, lane)                                       \
  MADAM_UNMASKED_OPS(T)                                                             \
  static MADAM_INLINE Raw mulAdd(Raw a, Raw b, Raw c) { return add(mul(a, b), c); } \
  static MADAM_INLINE Raw ifLessEqual(Raw a, Raw b, Raw yes, Raw no) {              \
    const Raw mask = _mm_cmple_##suffix(a, b);                                      \
    return _mm_or_##suffix(bitAnd(mask, yes), _mm_andnot_##suffix(mask, no));       \
  }

template <class T>
struct Ops;

template <>
struct Ops<double> {
  MADAM_SSE2_OPS(double, __m128d, pd, epi64)
  static MADAM_INLINE double first(Raw a) { return _mm_cvtsd_f64(a); }
  static MADAM_INLINE Raw sumLanes(Raw a) { return add(a, _mm_shuffle_pd(a, a, 1)); }
};

template <>
struct Ops<float> {
  MADAM_SSE2_OPS(float, __m128, ps, epi32)
  static MADAM_INLINE float first(Raw a) { return _mm_cvtss_f32(a); }
  static MADAM_INLINE Raw sumLanes(Raw a) {
    a = add(a, _mm_shuffle_ps(a, a, 0x4e));
    return add(a, _mm_shuffle_ps(a, a, 0xb1));
  }
};

#include "kernels/all.h"

}  // namespace madam::sse2
#endif
