// Special functions of vectors of doubles. A lane's result depends on that lane alone.

constexpr double pi = 3.141592653589793;

// sin(πx), which is exactly 0 at the integers.
MADAM_INLINE Doubles sinPi(Doubles x) {
  const Doubles rest = x - floor(x * splat(0.5) + splat(0.5)) * splat(2.0);
  return sin(min(abs(rest), splat(1.0) - abs(rest)) * splat(pi)) ^ signBit(rest);
}

// From this argument on, the series of Stirling and of the digamma function are good to the last place (Abramowitz and
// Stegun, 6.1.40 and 6.3.18). Their terms are those of powers of 1/z².
constexpr size_t asymptotic = 8;
constexpr double stirlingTerms[] = {1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                    1.0 / 1188, -691.0 / 360360, 1.0 / 156,  -3617.0 / 122400};
constexpr double digammaTerms[] = {1.0 / 12,  -1.0 / 120,     1.0 / 252, -1.0 / 240,
                                   1.0 / 132, -691.0 / 32760, 1.0 / 12,  -3617.0 / 8160};

// An argument that is reflected to 1 − x if it is negative, and then raised to z: Γ(z) is Γ of it, times the product.
struct Raised {
  Doubles z, product, inverses;
};

MADAM_INLINE Raised raiseArgument(Doubles x) {
  const Doubles one = splat(1.0), from = ifLessEqual(splat(0.0), x, x, one - x), least = splat(double(asymptotic));
  // The sum of the factors' inverses is the product's slope over the product.
  Doubles z = from, product = one, slope = splat(0.0);
  for (size_t k = 1; k <= asymptotic; k++) {
    slope = ifLessEqual(least, z, slope, mulAdd(slope, z, product));
    product = ifLessEqual(least, z, product, product * z);
    z = ifLessEqual(least, z, z, from + splat(double(k)));
  }
  return {z, product, slope / product};
}

// ln Γ(z) as a sum of two doubles, since an exponential magnifies its error.
MADAM_INLINE PreciseSum stirling(Doubles z) {
  constexpr double halfLogTwoPi = 0.9189385332046728;
  const PreciseSum logarithm = preciseLog(z);
  const Doubles inverse = splat(1.0) / z, factor = z - splat(0.5);
  PreciseSum sum{-z, factor * logarithm.lo};
  sum.addProduct(factor, logarithm.hi);
  sum.add(mulAdd(polynomial(stirlingTerms, inverse * inverse), inverse, splat(halfLogTwoPi)), splat(0.0));
  return sum;
}

MADAM_INLINE Doubles gamma(Doubles x) {
  const Raised raised = raiseArgument(x);
  // Past this, it overflows anyway.
  const PreciseSum logarithm = stirling(clampSize(raised.z, 200));
  const Doubles value = valueOf(reduceForExp(logarithm.hi, logarithm.lo)) / raised.product;
  return ifLessEqual(splat(0.0), x, value, splat(pi) / (sinPi(x) * value));
}

// The logarithm of Γ's size. Near its zeros, its error is a few units in the last place of 1.
MADAM_INLINE Doubles lgamma(Doubles x) {
  const Raised raised = raiseArgument(x);
  const PreciseSum logarithm = stirling(clampSize(raised.z, 1e290));
  const Doubles size = (logarithm.hi - log(raised.product)) + logarithm.lo;
  const Doubles value = ifLessEqual(abs(abs(x - splat(1.5)) - splat(0.5)), splat(0.0), splat(0.0), size);
  const Doubles sine = ifLessEqual(splat(0.0), x, splat(1.0), abs(sinPi(x)));
  return ifLessEqual(splat(0.0), x, ifLessEqual(splat(infinity), x, x, value), log(splat(pi) / sine) - value);
}

MADAM_INLINE Doubles digamma(Doubles x) {
  const Raised raised = raiseArgument(x);
  const Doubles inverse = splat(1.0) / raised.z, square = inverse * inverse;
  const Doubles value =
      log(raised.z) - mulAdd(polynomial(digammaTerms, square), square, inverse * splat(0.5)) - raised.inverses;
  return ifLessEqual(splat(0.0), x, value, value - splat(pi) * sinPi(x + splat(0.5)) / sinPi(x));
}

struct Complex {
  Doubles real, imaginary;

  MADAM_INLINE Complex times(const Complex& other) const {
    return {real * other.real - imaginary * other.imaginary, real * other.imaginary + imaginary * other.real};
  }
};

// exp(−t²) for t = 0, 1/4, 1/2 and so on.
constexpr double bellAtQuarters[] = {1.0,
                                     0.9394130628134758,
                                     0.7788007830714049,
                                     0.569782824730923,
                                     0.36787944117144233,
                                     0.2096113871510978,
                                     0.10539922456186433,
                                     0.04677062238395898,
                                     0.01831563888873418,
                                     0.006329715427485747,
                                     0.0019304541362277093,
                                     0.0005195746821548384,
                                     0.00012340980408667956,
                                     2.586810022265412e-05,
                                     4.785117392129009e-06,
                                     7.811489408304491e-07,
                                     1.1253517471925912e-07,
                                     1.4307241918567688e-08,
                                     1.6052280551856116e-09,
                                     1.5893910094516368e-10,
                                     1.3887943864964021e-11,
                                     1.0709232382508077e-12,
                                     7.287724095819692e-14,
                                     4.37661850287085e-15,
                                     2.3195228302435696e-16,
                                     1.0848552640429378e-17,
                                     4.4777324417183015e-19};

// Faddeeva's function w(u + iv) for v ≥ 0, or its derivative, by the modified trapezoidal rule of Al Azah and
// Chandler-Wilde (2021). Of two grids with a step of 1/2, each lane takes the one whose nodes are farther from u. The
// terms of w's real part, which is Voigt's profile, are all positive, so even its far tails keep their digits.
template <bool derivative>
MADAM_INLINE Complex faddeeva(Doubles u, Doubles v) {
  constexpr double step = 0.5;
  constexpr int nodes = 13;
  const Doubles zero = splat(0.0), one = splat(1.0);
  // Farther out than this, the pole's term is 0.
  const Doubles near = clampSize(u, 30), turns = near * splat(1 / step);
  const Doubles fromNode = abs(turns - nearestInteger(turns)), quarter = splat(0.25);
  const Doubles shift = ifLessEqual(fromNode, quarter, splat(step / 2), zero);

  Complex sum{zero, zero};
  for (int k = -nodes; k < nodes; k++) {
    const int place = k < 0 ? -2 * k : 2 * k, shifted = k < 0 ? place - 1 : place + 1;
    const Doubles t = splat(k * step) + shift, gap = u - t;
    const Doubles bell = ifLessEqual(fromNode, quarter, splat(bellAtQuarters[shifted]), splat(bellAtQuarters[place]));
    const Doubles weight = (derivative ? bell * t * splat(-2.0) : bell) / mulAdd(gap, gap, v * v);
    sum = {mulAdd(weight, v, sum.real), mulAdd(weight, gap, sum.imaginary)};
  }

  // 2·exp(−z²)/(1 − exp(−2πi·(z − shift)/step)), which counts only up to v = π/step.
  const Doubles reach = splat(pi / step), low = min(v, reach), growth = exp(low * splat(2 * pi / step));
  const Angle round = reduceAngle((turns - shift * splat(1 / step)) * splat(2 * pi));
  const Angle phase = reduceAngle(near * low * splat(-2.0));
  const Complex conjugate{one - growth * round.sineAfter(1), -(growth * round.sineAfter(0))};
  const Doubles squared = mulAdd(conjugate.real, conjugate.real, conjugate.imaginary * conjugate.imaginary);
  const Doubles size = ifLessEqual(v, reach, splat(2.0) * exp((low - near) * (low + near)) / squared, zero);
  Complex pole = conjugate.times({size * phase.sineAfter(1), size * phase.sineAfter(0)});
  if constexpr (derivative) pole = pole.times({near * splat(-2.0), low * splat(-2.0)});
  return {mulAdd(sum.real, splat(step / pi), pole.real), mulAdd(sum.imaginary, splat(step / pi), pole.imaginary)};
}

// y·ln(y/mean) − y + mean, which is half of a count's deviance. Where the two are close its terms would cancel, so it
// is summed as a series (Loader, 2000). It is NaN for a negative mean.
MADAM_INLINE Doubles deviance(Doubles mean, Doubles y) {
  const Doubles zero = splat(0.0), gap = y - mean, s = gap / (y + mean), square = s * s;
  const Doubles close = mulAdd(y * square, s * polynomial<1>(AtanhSeries<double>::terms, square), gap * s);
  const Doubles far = y * log(ifLessEqual(y, zero, splat(1.0), y / mean)) - gap;
  const Doubles value = ifLessEqual(abs(s), splat(0.17), close, far);
  return ifLessEqual(zero, mean, value, splat(std::numeric_limits<double>::quiet_NaN()));
}
