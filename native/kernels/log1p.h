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

  Vec<T> series = splat(T(2) / T(2 * terms - 1));
  MADAM_UNROLL
  for (int term = terms - 2; term >= 0; term--) series = mulAdd(series, square, splat(T(2) / T(2 * term + 1)));
  return mulAdd(k, splat(ln2), s * series);
}
