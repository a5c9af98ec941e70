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

// ln(1 + x) for x ≥ 0 is log1pOf(reduceForLog1p(x)), to a few units in the last place.
//
// With 1 + x = 2^k·(1 + f) and 1 + f in [√½, √2], it is k·ln 2 + 2·atanh(s), where s = f/(2 + f). As |s| < 0.172,
// the series of atanh converges fast.
template <class T>
struct Reduced {
  Vec<T> k, s;
};

template <class T>
MADAM_INLINE Reduced<T> reduceForLog1p(Vec<T> x) {
  using Limits = std::numeric_limits<T>;
  constexpr T largest = Limits::max() / 16, exponentMask = Limits::infinity(), root8 = T(2.8284271247461903);
  constexpr T wholeNumbers = T(uint64_t(1) << mantissaBits<T>);

  x = min(x, splat(largest));
  const Vec<T> power = mulAdd(x, splat(root8), splat(root8)) & splat(exponentMask);  // 2^(k + 1)
  const Vec<T> scale = power ^ splat(exponentMask);                                  // 2^−k
  // Placed in the mantissa of `wholeNumbers`, the exponent's bits read as a number.
  const Vec<T> k = (shiftMantissa(power) ^ splat(wholeNumbers)) - splat(wholeNumbers + T(Limits::max_exponent));
  // 1 + x is never formed, so a small x keeps its digits.
  const Vec<T> f = mulAdd(x, scale, scale - splat(T(1)));
  return {k, f / (f + splat(T(2)))};
}

template <class T>
MADAM_INLINE Vec<T> log1pOf(const Reduced<T>& x) {
  const Vec<T> square = x.s * x.s, fourth = square * square;
  // The even and the odd terms are summed side by side, which halves the wait for the result.
  const Vec<T> series = mulAdd(everyOtherTerm<1>(fourth), square, everyOtherTerm<0>(fourth));
  return mulAdd(x.s, series, x.k * splat(T(0.6931471805599453)));
}
