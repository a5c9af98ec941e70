#include "simd/target.h"

namespace madam::scalar {

constexpr bool fusesMulAdd = false;

template <class T>
struct Ops {
  using Raw = T;
  using Bits = BitsOf<T>;
  static constexpr size_t width = 1;

  static T splat(T x) { return x; }
  static T load(const T* from) { return *from; }
  static void store(T* to, T a) { *to = a; }
  static T loadFirst(const T* from, size_t) { return *from; }
  static void storeFirst(T* to, T a, size_t) { *to = a; }
  static T add(T a, T b) { return a + b; }
  static T sub(T a, T b) { return a - b; }
  static T mul(T a, T b) { return a * b; }
  static T div(T a, T b) { return a / b; }
  static T sqrt(T a) { return std::sqrt(a); }
  static T mulAdd(T a, T b, T c) { return a * b + c; }
  static T min(T a, T b) { return a < b ? a : b; }
  static T max(T a, T b) { return a > b ? a : b; }
  static T bitAnd(T a, T b) { return bitCast<T>(bitCast<Bits>(a) & bitCast<Bits>(b)); }
  static T bitXor(T a, T b) { return bitCast<T>(bitCast<Bits>(a) ^ bitCast<Bits>(b)); }
  static T addBits(T a, T b) { return bitCast<T>(bitCast<Bits>(a) + bitCast<Bits>(b)); }
  static T subBits(T a, T b) { return bitCast<T>(bitCast<Bits>(a) - bitCast<Bits>(b)); }
  static T shiftMantissa(T a) { return bitCast<T>(bitCast<Bits>(a) >> mantissaBits<T>); }
  static T shiftToExponent(T a) { return bitCast<T>(bitCast<Bits>(a) << mantissaBits<T>); }
  static T ifLessEqual(T a, T b, T yes, T no) { return a <= b ? yes : no; }
  static T sumLanes(T a) { return a; }
  static T first(T a) { return a; }
};

#include "kernels/all.h"

}  // namespace madam::scalar
