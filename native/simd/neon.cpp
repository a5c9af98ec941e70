#include "simd/target.h"

#ifdef MADAM_NEON
#include <arm_neon.h>

#include "simd/unmasked.h"

namespace madam::neon {

constexpr bool fusesMulAdd = true;

// `f` is f64 or f32, and `u` the unsigned type of that size.
#define MADAM_NEON_OPS(T, Register, f, u)                                                                            \
  using Raw = Register;                                                                                              \
  static constexpr size_t width = sizeof(Raw) / sizeof(T);                                                           \
  static MADAM_INLINE auto bits(Raw a) { return vreinterpretq_##u##_##f(a); }                                        \
  static MADAM_INLINE Raw splat(T x) { return vdupq_n_##f(x); }                                                      \
  static MADAM_INLINE Raw load(const T* from) { return vld1q_##f(from); }                                            \
  static MADAM_INLINE void store(T* to, Raw a) { vst1q_##f(to, a); }                                                 \
  MADAM_UNMASKED_OPS(T)                                                                                              \
  static MADAM_INLINE Raw add(Raw a, Raw b) { return vaddq_##f(a, b); }                                              \
  static MADAM_INLINE Raw sub(Raw a, Raw b) { return vsubq_##f(a, b); }                                              \
  static MADAM_INLINE Raw mul(Raw a, Raw b) { return vmulq_##f(a, b); }                                              \
  static MADAM_INLINE Raw div(Raw a, Raw b) { return vdivq_##f(a, b); }                                              \
  static MADAM_INLINE Raw sqrt(Raw a) { return vsqrtq_##f(a); }                                                      \
  static MADAM_INLINE Raw mulAdd(Raw a, Raw b, Raw c) { return vfmaq_##f(c, a, b); }                                 \
  static MADAM_INLINE Raw min(Raw a, Raw b) { return vminq_##f(a, b); }                                              \
  static MADAM_INLINE Raw max(Raw a, Raw b) { return vmaxq_##f(a, b); }                                              \
  static MADAM_INLINE Raw bitAnd(Raw a, Raw b) { return vreinterpretq_##f##_##u(vandq_##u(bits(a), bits(b))); }      \
  static MADAM_INLINE Raw bitXor(Raw a, Raw b) { return vreinterpretq_##f##_##u(veorq_##u(bits(a), bits(b))); }      \
  static MADAM_INLINE Raw addBits(Raw a, Raw b) { return vreinterpretq_##f##_##u(vaddq_##u(bits(a), bits(b))); }     \
  static MADAM_INLINE Raw subBits(Raw a, Raw b) { return vreinterpretq_##f##_##u(vsubq_##u(bits(a), bits(b))); }     \
  static MADAM_INLINE Raw shiftMantissa(Raw a) {                                                                     \
    return vreinterpretq_##f##_##u(vshrq_n_##u(bits(a), mantissaBits<T>));                                           \
  }                                                                                                                  \
  static MADAM_INLINE Raw shiftToExponent(Raw a) {                                                                   \
    return vreinterpretq_##f##_##u(vshlq_n_##u(bits(a), mantissaBits<T>));                                           \
  }                                                                                                                  \
  static MADAM_INLINE Raw ifLessEqual(Raw a, Raw b, Raw yes, Raw no) { return vbslq_##f(vcleq_##f(a, b), yes, no); } \
  static MADAM_INLINE Raw sumLanes(Raw a) { return splat(vaddvq_##f(a)); }                                           \
  static MADAM_INLINE T first(Raw a) { return vgetq_lane_##f(a, 0); }

template <class T>
struct Ops;

template <>
struct Ops<double> {
  MADAM_NEON_OPS(double, float64x2_t, f64, u64)
};

template <>
struct Ops<float> {
  MADAM_NEON_OPS(float, float32x4_t, f32, u32)
};

#include "kernels/all.h"

}  // namespace madam::neon
#endif
