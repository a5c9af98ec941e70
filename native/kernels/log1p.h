// 2·atanh(s)/s as a polynomial in s², for |s| < 0.172. The terms after the 2 are a Chebyshev fit, which needs fewer
// of them than Taylor's 2/3, 2/5, 2/7 and so on. The relative errors are 5e-18 and 3e-9.
template <class T>
struct AtanhSeries {
  static constexpr double terms[8] = {2,
                                      0.666666666666667,
                                      0.39999999999899444,
                                      0.2857142862600327,
                                      0.22222211130259878,
                                      0.18182889455674947,
                                      0.15331710618210773,
                                      0.14616585424888623};
};

template <>
struct AtanhSeries<float> {
  static constexpr double terms[4] = {2, 0.6666668504515603, 0.39988778282162807, 0.2958005304318844};
};

// The terms j, j + 2 and so on, as a polynomial in s⁴.
template <size_t j, class T>
MADAM_INLINE Vec<T> everyOtherTerm(Vec<T> fourth) {
  constexpr T term = T(AtanhSeries<T>::terms[j]);
  if constexpr (j + 2 < sizeof(AtanhSeries<T>::terms) / sizeof(double)) {
    return mulAdd(everyOtherTerm<j + 2>(fourth), fourth, splat(term));
  } else {
    return splat(term);
  }
}

// ln(1 + x/c) for x ≥ 0 is log1pOf(reduceForLog1p(x, c)), to a few units in the last place.
//
// With 2^k the power of two nearest to 1 + x/c, it is k·ln 2 + 2·atanh(s), where s = (x + c − c·2^k)/(x + c + c·2^k).
// As |s| < 0.172, the series of atanh converges fast.
template <class T>
struct Reduced {
  Vec<T> k, s;
};

// c/√2 must be a normal number. The powers of two are found and applied on the bits, since the multipliers are what
// a step waits for.
template <class T>
MADAM_INLINE Reduced<T> reduceForLog1p(Vec<T> x, T c) {
  constexpr T exponentMask = std::numeric_limits<T>::infinity(), rootHalf = T(0.7071067811865476);
  constexpr T wholeNumbers = T(uint64_t(1) << mantissaBits<T>);

  const Vec<T> sum = x + splat(c), exponent = subBits(sum, splat(c * rootHalf)) & splat(exponentMask);
  const Vec<T> nearest = addBits(exponent, splat(c));
  // Placed in the mantissa of `wholeNumbers`, the exponent's bits read as a number.
  const Vec<T> k = (shiftMantissa(exponent) ^ splat(wholeNumbers)) - splat(wholeNumbers);
  // The numerator avoids the rounded sum, so a small x keeps its digits.
  return {k, (x + (splat(c) - nearest)) / (sum + nearest)};
}

// For c = 1. It stays finite for an infinite x.
template <class T>
MADAM_INLINE Reduced<T> reduceForLog1p(Vec<T> x) {
  return reduceForLog1p(min(x, splat(std::numeric_limits<T>::max() / 16)), T(1));
}

template <class T>
MADAM_INLINE Vec<T> log1pOf(const Reduced<T>& x) {
  const Vec<T> square = x.s * x.s, fourth = square * square;
  // The even and the odd terms are summed side by side, which halves the wait for the result.
  const Vec<T> series = mulAdd(everyOtherTerm<1>(fourth), square, everyOtherTerm<0>(fourth));
  return mulAdd(x.s, series, x.k * splat(T(0.6931471805599453)));
}
