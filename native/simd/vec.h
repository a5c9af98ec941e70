// The vector type that kernels are written in. Included once for each instruction set, after its Ops<T>:
//
//   Raw, width                     the register type and its lanes
//   splat, load, store             pointers need no alignment
//   loadFirst, storeFirst          touch only `count` lanes; the others load as 0
//   loadSkewed                     only if a vector fills a cache line: a load that starts `skew` lanes into one
//   add, sub, mul, div, sqrt       correctly rounded
//   mulAdd                         a·b + c, rounded once if the namespace's `fusesMulAdd` says so
//   min, max                       unspecified for NaN
//   bitAnd, bitXor, shiftMantissa  on the bits; the last shifts each lane right by its mantissa's length
//   shiftToExponent                the same shift, to the left
//   addBits, subBits               on the bits, as unsigned integers
//   ifLessEqual(a, b, yes, no)     `no` for NaN
//   sumLanes                       the lanes' sum, in every lane
//   first                          lane 0

template <class T>
struct Vec {
  using Scalar = T;
  static constexpr size_t width = Ops<T>::width;
  typename Ops<T>::Raw raw;
};

template <class T>
MADAM_INLINE Vec<T> splat(T x) {
  return {Ops<T>::splat(x)};
}

#define MADAM_UNARY(name)              \
  template <class T>                   \
  MADAM_INLINE Vec<T> name(Vec<T> a) { \
    return {Ops<T>::name(a.raw)};      \
  }
#define MADAM_BINARY(name, op)                   \
  template <class T>                             \
  MADAM_INLINE Vec<T> name(Vec<T> a, Vec<T> b) { \
    return {Ops<T>::op(a.raw, b.raw)};           \
  }
MADAM_UNARY(sqrt)
MADAM_UNARY(shiftMantissa)
MADAM_UNARY(shiftToExponent)
MADAM_UNARY(sumLanes)
MADAM_BINARY(operator+, add)
MADAM_BINARY(operator-, sub)
MADAM_BINARY(operator*, mul)
MADAM_BINARY(operator/, div)
MADAM_BINARY(operator&, bitAnd)
MADAM_BINARY(operator^, bitXor)
MADAM_BINARY(addBits, addBits)
MADAM_BINARY(subBits, subBits)
MADAM_BINARY(min, min)
MADAM_BINARY(max, max)
#undef MADAM_UNARY
#undef MADAM_BINARY

template <class T>
MADAM_INLINE Vec<T> mulAdd(Vec<T> a, Vec<T> b, Vec<T> c) {
  return {Ops<T>::mulAdd(a.raw, b.raw, c.raw)};
}

template <class T>
MADAM_INLINE Vec<T> ifLessEqual(Vec<T> a, Vec<T> b, Vec<T> yes, Vec<T> no) {
  return {Ops<T>::ifLessEqual(a.raw, b.raw, yes.raw, no.raw)};
}

template <class T>
MADAM_INLINE T first(Vec<T> a) {
  return Ops<T>::first(a.raw);
}

template <class T>
MADAM_INLINE Vec<T> signBit(Vec<T> a) {
  return a & splat(T(-0.0));
}

template <class T>
MADAM_INLINE Vec<T> operator-(Vec<T> a) {
  return a ^ splat(T(-0.0));
}

template <class T>
MADAM_INLINE Vec<T> abs(Vec<T> a) {
  return a & splat(bitCast<T>(~BitsOf<T>(0) >> 1));
}

template <class T>
constexpr bool fillsCacheLine = sizeof(Vec<T>) == 64;

// Asks for what a stream will reach soon, since a CPU's own prefetcher starts afresh on every page. Narrow vectors
// would ask for each cache line too many times.
template <class T>
MADAM_INLINE void fetchAhead([[maybe_unused]] const T* now) {
  if constexpr (sizeof(Vec<T>) >= 32) prefetch(now, 2048);
}

// The same for a loop that does little but read. With AVX2, the requests hold it up by more than they save.
template <class T>
MADAM_INLINE void fetchAheadOfScan([[maybe_unused]] const T* now) {
  if constexpr (fillsCacheLine<T>) fetchAhead(now);
}

// How many lanes `at` lies past the last address where a vector would be aligned.
template <class T>
MADAM_INLINE size_t skewOf(const T* at) {
  return reinterpret_cast<uintptr_t>(at) / sizeof(T) % Vec<T>::width;
}

// A place in any array: a whole vector, or the first few lanes of one. The end of an array runs through the same
// arithmetic as its middle, so an element's result does not depend on where a range was cut.
struct Whole {
  size_t at;

  template <class T>
  MADAM_INLINE Vec<T> load(const T* array) const {
    return {Ops<T>::load(array + at)};
  }
  template <class T>
  MADAM_INLINE void store(T* array, Vec<T> value) const {
    Ops<T>::store(array + at, value.raw);
  }
};

struct Partial {
  size_t at;
  size_t count;  // from 1 to the width

  template <class T>
  MADAM_INLINE Vec<T> load(const T* array) const {
    return {Ops<T>::loadFirst(array + at, count)};
  }
  template <class T>
  MADAM_INLINE void store(T* array, Vec<T> value) const {
    Ops<T>::storeFirst(array + at, value.raw, count);
  }
};

// A whole vector, in a loop over whole vectors that began at `start`.
struct Streamed : Whole {
  size_t start;
};

// Loads from an array that may lie otherwise in its cache lines than those that the loop writes.
template <class Place, class T>
MADAM_INLINE Vec<T> loadInput(Place place, const T* array) {
  // A load across two lines can wait on stores to other pages at the same offset, which nearly halves a long step's
  // speed on Zen 5. So each line is read by itself.
  if constexpr (std::is_same_v<Place, Streamed> && fillsCacheLine<T>) {
    return {Ops<T>::loadSkewed(array + place.at, skewOf(array + place.start))};
  } else {
    return place.load(array);
  }
}
