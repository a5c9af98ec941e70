// Vector arithmetic that keeps its rounding errors, and so doubles the precision.

using Doubles = Vec<double>;

// a + b − sum, exactly, where sum is a + b rounded (Knuth). For scalars or vectors.
template <class X>
MADAM_INLINE X sumError(X a, X b, X sum) {
  const X fromB = sum - a;
  return (a - (sum - fromB)) + (b - fromB);
}

// The leading 26 bits, so that a product of two such halves is exact.
MADAM_INLINE Doubles upperHalf(Doubles a) {
  const Doubles stretched = a * splat(0x1p27 + 1);
  return stretched - (stretched - a);
}

// a·b − product, exactly, where product is a·b rounded (Dekker).
MADAM_INLINE Doubles productError(Doubles a, Doubles b, Doubles product) {
  if constexpr (fusesMulAdd) {
    return mulAdd(a, b, -product);
  } else {
    const Doubles a1 = upperHalf(a), a2 = a - a1, b1 = upperHalf(b), b2 = b - b1;
    return (((a1 * b1 - product) + a1 * b2) + a2 * b1) + a2 * b2;
  }
}

struct PreciseSum {
  Doubles hi, lo;

  MADAM_INLINE void add(Doubles high, Doubles low) {
    const Doubles sum = hi + high;
    lo = lo + (sumError(hi, high, sum) + low);
    hi = sum;
  }

  MADAM_INLINE void addProduct(Doubles a, Doubles b) {
    const Doubles product = a * b;
    add(product, productError(a, b, product));
  }

  // Adds a·b, where a is in memory.
  template <class Place>
  MADAM_INLINE void addProduct(Place place, Halves<const double> a, Doubles bHi, Doubles bLo) {
    const Doubles aHi = place.load(a.hi), product = aHi * bHi;
    Doubles low = mulAdd(aHi, bLo, productError(aHi, bHi, product));
    if (a.lo) low = mulAdd(place.load(a.lo), bHi, low);
    add(product, low);
  }

  template <class Place>
  static MADAM_INLINE PreciseSum load(Place place, Halves<double> from) {
    return {place.load(from.hi), place.load(from.lo)};
  }

  template <class Place>
  MADAM_INLINE void store(Place place, Halves<double> to) const {
    const Doubles rounded = hi + lo;
    place.store(to.hi, rounded);
    place.store(to.lo, lo - (rounded - hi));
  }
};

template <class Visitor>
MADAM_INLINE void visitAll(Visitor& visitor, size_t count) {
  size_t i = 0;
  for (; i + Doubles::width <= count; i += Doubles::width) visitor.visit(Whole{i});
  if (i < count) visitor.visit(Partial{i, count - i});
}

struct Dot {
  Halves<const double> a, b;
  PreciseSum sum;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    sum.addProduct(place, a, place.load(b.hi), b.lo ? place.load(b.lo) : splat(0.0));
  }
};

inline Precise preciseDot(Halves<const double> a, Halves<const double> b, size_t count) {
  Dot dot{a, b, {}};
  visitAll(dot, count);
  double lanes[Doubles::width];
  Whole{0}.store(lanes, dot.sum.hi);
  double hi = lanes[0], lo = first(sumLanes(dot.sum.lo));
  for (size_t i = 1; i < Doubles::width && i < count; i++) {
    const double sum = hi + lanes[i];
    lo += sumError(hi, lanes[i], sum);
    hi = sum;
  }
  return {hi + lo, sumError(hi, lo, hi + lo)};
}

struct AddScaled {
  Doubles factorHi, factorLo;
  Halves<double> sums;
  Halves<const double> a;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    PreciseSum sum = PreciseSum::load(place, sums);
    sum.addProduct(place, a, factorHi, factorLo);
    sum.store(place, sums);
  }
};

inline void preciseAddScaled(Halves<double> sum, Precise factor, Halves<const double> a, size_t count) {
  AddScaled visitor{splat(factor.hi), splat(factor.lo), sum, a};
  visitAll(visitor, count);
}
