#include "simd/target.h"

#ifdef MADAM_X86
#include "simd/x86.h"

MADAM_BEGIN_TARGET("avx2,fma")
namespace madam::avx2 {

constexpr bool fusesMulAdd = true;

// A mask of the first `bytes` bytes, a multiple of four.
MADAM_INLINE __m256i firstBytes(size_t bytes) {
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(int(bytes)), _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28));
}

#define MADAM_AVX2_OPS(T, Register, suffix, lane)                                                \
  MADAM_X86_OPS(T, Register, _mm256, suffix)                                                     \
  MADAM_X86_BITS(T, _mm256, suffix, si256, lane)                                                 \
  static MADAM_INLINE Raw loadFirst(const T* from, size_t count) {                               \
    return _mm256_maskload_##suffix(from, firstBytes(count * sizeof(T)));                        \
  }                                                                                              \
  static MADAM_INLINE void storeFirst(T* to, Raw a, size_t count) {                              \
    _mm256_maskstore_##suffix(to, firstBytes(count * sizeof(T)), a);                             \
  }                                                                                              \
  static MADAM_INLINE Raw mulAdd(Raw a, Raw b, Raw c) { return _mm256_fmadd_##suffix(a, b, c); } \
  static MADAM_INLINE Raw ifLessEqual(Raw a, Raw b, Raw yes, Raw no) {                           \
    return _mm256_blendv_##suffix(no, yes, _mm256_cmp_##suffix(a, b, _CMP_LE_OQ));               \
  }

template <class T>
struct Ops;

template <>
struct Ops<double> {
  MADAM_AVX2_OPS(double, __m256d, pd, epi64)
  static MADAM_INLINE double first(Raw a) { return _mm_cvtsd_f64(_mm256_castpd256_pd128(a)); }
  static MADAM_INLINE Raw sumLanes(Raw a) {
    a = add(a, _mm256_permute2f128_pd(a, a, 1));
    return add(a, _mm256_permute_pd(a, 0x5));
  }
};

template <>
struct Ops<float> {
  MADAM_AVX2_OPS(float, __m256, ps, epi32)
  static MADAM_INLINE float first(Raw a) { return _mm_cvtss_f32(_mm256_castps256_ps128(a)); }
  static MADAM_INLINE Raw sumLanes(Raw a) {
    a = add(a, _mm256_permute2f128_ps(a, a, 1));
    a = add(a, _mm256_permute_ps(a, 0x4e));
    return add(a, _mm256_permute_ps(a, 0xb1));
  }
};

#include "kernels/all.h"

}  // namespace madam::avx2
MADAM_END_TARGET
#endif
