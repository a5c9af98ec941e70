// AVX-512's intrinsics, lane by lane. Included ahead of native/simd/avx512.cpp, this compiles that file to take the
// place of avx2.cpp, so that a machine without AVX-512 can test it. qemu lacks these instructions, and SIMDe 0.8's
// masked loads and stores touch the lanes that they should leave alone.
#include <immintrin.h>

#include "simd/target.h"

#undef MADAM_BEGIN_TARGET
#define MADAM_BEGIN_TARGET(features) MADAM_PRAGMA(GCC push_options)
#define avx512 avx2

// Declared in the kernels' namespace, these hide the compiler's own.
namespace madam::avx512 {

template <class T>
struct Lanes {
  static constexpr size_t count = 64 / sizeof(T);
  T at[count];
};

using __m512d = Lanes<double>;
using __m512 = Lanes<float>;
using Integers = Lanes<unsigned char>;

template <class T, class Lane>
Lanes<T> each(Lane lane) {
  Lanes<T> result;
  for (size_t i = 0; i < result.count; i++) result.at[i] = lane(i);
  return result;
}

// The vector of T whose lane i is `value`.
#define EACH(T, value) each<T>([&]([[maybe_unused]] size_t i) -> T { return value; })

template <class T>
BitsOf<T> bitsAt(Integers a, size_t i) {
  return bitCast<Lanes<BitsOf<T>>>(a).at[i];
}

#define EACH_BITS(T, value) bitCast<Integers>(EACH(BitsOf<T>, value))

// Which of four things a shuffle's control picks for place k.
inline size_t pick(int control, size_t k) { return size_t(control) >> (2 * k) & 3; }

// `quarter` is the number of lanes in 128 bits.
#define OPERATIONS(T, V, s, lane, shuffle, quarter)                                                                  \
  inline V _mm512_set1_##s(T x) { return EACH(T, x); }                                                               \
  inline V _mm512_loadu_##s(const T* from) { return EACH(T, from[i]); }                                              \
  inline V _mm512_mask_loadu_##s(V a, unsigned k, const T* from) { return EACH(T, k >> i & 1 ? from[i] : a.at[i]); } \
  inline V _mm512_maskz_loadu_##s(unsigned k, const T* from) { return _mm512_mask_loadu_##s({}, k, from); }          \
  inline void _mm512_storeu_##s(T* to, V a) { std::memcpy(to, &a, sizeof a); }                                       \
  inline void _mm512_mask_storeu_##s(T* to, unsigned k, V a) {                                                       \
    for (size_t i = 0; i < a.count; i++)                                                                             \
      if (k >> i & 1) to[i] = a.at[i];                                                                               \
  }                                                                                                                  \
  inline V _mm512_add_##s(V a, V b) { return EACH(T, a.at[i] + b.at[i]); }                                           \
  inline V _mm512_sub_##s(V a, V b) { return EACH(T, a.at[i] - b.at[i]); }                                           \
  inline V _mm512_mul_##s(V a, V b) { return EACH(T, a.at[i] * b.at[i]); }                                           \
  inline V _mm512_div_##s(V a, V b) { return EACH(T, a.at[i] / b.at[i]); }                                           \
  inline V _mm512_sqrt_##s(V a) { return EACH(T, std::sqrt(a.at[i])); }                                              \
  inline V _mm512_fmadd_##s(V a, V b, V c) { return EACH(T, std::fma(a.at[i], b.at[i], c.at[i])); }                  \
  inline V _mm512_min_##s(V a, V b) { return EACH(T, a.at[i] < b.at[i] ? a.at[i] : b.at[i]); }                       \
  inline V _mm512_max_##s(V a, V b) { return EACH(T, a.at[i] > b.at[i] ? a.at[i] : b.at[i]); }                       \
  inline Integers _mm512_cast##s##_si512(V a) { return bitCast<Integers>(a); }                                       \
  inline V _mm512_castsi512_##s(Integers a) { return bitCast<V>(a); }                                                \
  inline V _mm512_and_##s(V a, V b) {                                                                                \
    return EACH(T, bitCast<T>(bitCast<BitsOf<T>>(a.at[i]) & bitCast<BitsOf<T>>(b.at[i])));                           \
  }                                                                                                                  \
  inline V _mm512_xor_##s(V a, V b) {                                                                                \
    return EACH(T, bitCast<T>(bitCast<BitsOf<T>>(a.at[i]) ^ bitCast<BitsOf<T>>(b.at[i])));                           \
  }                                                                                                                  \
  inline Integers _mm512_add_##lane(Integers a, Integers b) {                                                        \
    return EACH_BITS(T, bitsAt<T>(a, i) + bitsAt<T>(b, i));                                                          \
  }                                                                                                                  \
  inline Integers _mm512_sub_##lane(Integers a, Integers b) {                                                        \
    return EACH_BITS(T, bitsAt<T>(a, i) - bitsAt<T>(b, i));                                                          \
  }                                                                                                                  \
  inline Integers _mm512_srli_##lane(Integers a, int by) { return EACH_BITS(T, bitsAt<T>(a, i) >> by); }             \
  inline Integers _mm512_slli_##lane(Integers a, int by) { return EACH_BITS(T, bitsAt<T>(a, i) << by); }             \
  inline unsigned _mm512_cmp_##s##_mask(V a, V b, int predicate) {                                                   \
    if (predicate != _CMP_LE_OQ) __builtin_trap();                                                                   \
    unsigned k = 0;                                                                                                  \
    for (size_t i = 0; i < a.count; i++) k |= unsigned(a.at[i] <= b.at[i]) << i;                                     \
    return k;                                                                                                        \
  }                                                                                                                  \
  inline V _mm512_mask_blend_##s(unsigned k, V a, V b) { return EACH(T, k >> i & 1 ? b.at[i] : a.at[i]); }           \
  inline V _mm512_permutexvar_##s(Integers from, V a) { return EACH(T, a.at[bitsAt<T>(from, i) % a.count]); }        \
  inline V _mm512_shuffle_##shuffle(V a, V b, int control) {                                                         \
    return EACH(T, (i < 2 * quarter ? a : b).at[pick(control, i / quarter) * quarter + i % quarter]);                \
  }

OPERATIONS(double, __m512d, pd, epi64, f64x2, 2)
OPERATIONS(float, __m512, ps, epi32, f32x4, 4)

inline Integers _mm512_setzero_si512() { return {}; }
inline Integers _mm512_loadu_si512(const void* from) {
  return EACH(unsigned char, static_cast<const unsigned char*>(from)[i]);
}
inline __m512d _mm512_permute_pd(__m512d a, int control) { return EACH(double, a.at[i / 2 * 2 + (control >> i & 1)]); }
inline __m512 _mm512_permute_ps(__m512 a, int control) { return EACH(float, a.at[i / 4 * 4 + pick(control, i % 4)]); }
inline __m128d _mm512_castpd512_pd128(__m512d a) { return _mm_loadu_pd(a.at); }
inline __m128 _mm512_castps512_ps128(__m512 a) { return _mm_loadu_ps(a.at); }

}  // namespace madam::avx512
