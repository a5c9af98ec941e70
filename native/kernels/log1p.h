// The series of 2·atanh(s)/s is the sum of 2·s^(2j)/(2j + 1). This is its terms j, j + 2 and so on, over s^(2j).
template <int j, int terms, class T>
MADAM_INLINE Vec<T> everyOtherTerm(Vec<T> fourth) {
  const Vec<T> coefficient = splat(T(2) / T(2 * j + 1));
  if constexpr (j + 2 < terms) {
    return mulAdd(everyOtherTerm<j + 2, terms>(fourth), fourth, coefficient);
  } else {
    return coefficient;
  }
}

// ln(1 + x) for x ≥ 0, to a few units in the last place.
//
// With 1 + x = 2^k·(1 + f) and 1 + f in [√½, √2], it is k·ln 2 + 2·atanh(s), where s = f/(2 + f). As |s| < 0.172,
// the series of atanh converges fast.
template <class T>
MADAM_INLINE Vec<T> log1p(Vec<T> x) {
  using Limits = std::numeric_limits<T>;
  constexpr T largest = Limits::max() / 16, exponentMask = Limits::infinity();
  constexpr T root8 = T(2.8284271247461903), ln2 = T(0.6931471805599453);
  constexpr T wholeNumbers = T(uint64_t(1) << mantissaBits<T>);
  constexpr int terms = sizeof(T) == 8 ? 10 : 5;

  x = min(x, splat(largest));
  const Vec<T> power = mulAdd(x, splat(root8), splat(root8)) & splat(exponentMask);  // 2^(k + 1)
  const Vec<T> scale = power ^ splat(exponentMask);                                  // 2^−k
  // Placed in the mantissa of `wholeNumbers`, the exponent's bits read as a number.
  const Vec<T> k = (shiftMantissa(power) ^ splat(wholeNumbers)) - splat(wholeNumbers + T(Limits::max_exponent));
  // 1 + x is never formed, so a small x keeps its digits.
  const Vec<T> f = mulAdd(x, scale, scale - splat(T(1)));
  const Vec<T> s = f / (f + splat(T(2)));
  const Vec<T> square = s * s;

  // The even and the odd terms are summed side by side, which halves the wait for the result.
  const Vec<T> fourth = square * square;
  const Vec<T> series = mulAdd(everyOtherTerm<1, terms>(fourth), square, everyOtherTerm<0, terms>(fourth));
  return mulAdd(s, series, k * splat(ln2));
}
