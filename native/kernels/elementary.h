// Elementary functions of vectors of doubles, to a few units in the last place. Each reduces its argument to a short
// interval (Cody and Waite, 1980), and sums a Chebyshev fit there. A lane's result depends on that lane alone.

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double largestDouble = std::numeric_limits<double>::max();
constexpr double leastNormal = std::numeric_limits<double>::min();

// ln 2 in two parts. The first has 40 bits, so its product with an exponent is exact.
constexpr double ln2High = 0x1.62e42fefa4p-1, ln2Low = -0x1.8432a1b0e2634p-43;

// Added to a number, this rounds it to an integer, which is left in the sum's last bits.
constexpr double rounder = 0x1.8p52;

MADAM_INLINE Doubles nearestInteger(Doubles x) { return (x + splat(rounder)) - splat(rounder); }

// From 2^52 on, every double is whole already.
MADAM_INLINE Doubles floor(Doubles x) {
  const Doubles whole = splat(0x1p52) ^ signBit(x),
                nearest = ifLessEqual(splat(0x1p52), abs(x), x, (x + whole) - whole);
  return ifLessEqual(nearest, x, nearest, nearest - splat(1.0));
}

// For an integer from −1022 to 1023.
MADAM_INLINE Doubles powerOfTwo(Doubles k) { return shiftToExponent(k + splat(rounder + 1023)); }

// terms[from] + terms[from + 1]·x + ...
template <size_t from = 0, size_t count>
MADAM_INLINE Doubles polynomial(const double (&terms)[count], Doubles x) {
  Doubles sum = splat(terms[count - 1]);
  MADAM_UNROLL
  for (size_t j = count - 1; j > from; j--) sum = mulAdd(sum, x, splat(terms[j - 1]));
  return sum;
}

// The same by Horner's rule of the second order, whose even and odd terms need not wait for each other.
template <size_t count>
MADAM_INLINE Doubles splitPolynomial(const double (&terms)[count], Doubles x) {
  static_assert(count % 2 == 0);
  Doubles even = splat(terms[count - 2]), odd = splat(terms[count - 1]);
  MADAM_UNROLL
  for (size_t j = count - 2; j > 0; j -= 2) {
    even = mulAdd(even, x * x, splat(terms[j - 2]));
    odd = mulAdd(odd, x * x, splat(terms[j - 1]));
  }
  return mulAdd(odd, x, even);
}

// Keeps NaN, as min and max may not.
MADAM_INLINE Doubles clampSize(Doubles x, double most) {
  return ifLessEqual(splat(most), abs(x), splat(most) ^ signBit(x), x);
}

// The C library's result in each lane where `wanted` is not 0, for arguments and functions too rare for a kernel.
template <double (*function)(double, double)>
MADAM_INLINE Doubles fromLibrary(Doubles wanted, Doubles a, Doubles b, Doubles otherwise) {
  if (first(sumLanes(wanted)) == 0) return otherwise;
  double lanes[4][Doubles::width];
  const Whole all{0};
  all.store(lanes[0], wanted);
  all.store(lanes[1], a);
  all.store(lanes[2], b);
  all.store(lanes[3], otherwise);
  for (size_t i = 0; i < Doubles::width; i++) {
    if (lanes[0][i] != 0) lanes[3][i] = function(lanes[1][i], lanes[2][i]);
  }
  return all.load(lanes[3]);
}

// 0 where x lies in the range, and 1 elsewhere or for NaN.
MADAM_INLINE Doubles outside(Doubles x, double least, double most) {
  return ifLessEqual(splat(least), x, ifLessEqual(x, splat(most), splat(0.0), splat(1.0)), splat(1.0));
}

// (e^r − 1 − r)/r² for |r| ≤ ln 2 / 2, within 1e-16.
constexpr double expTerms[] = {0.5000000000000001,     0.16666666666666669,    0.04166666666662413,
                               0.008333333333330062,   0.0013888888917213717,  0.00019841269863053618,
                               2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
                               2.510038549551032e-08};

// 2^k·(1 + excess)
struct Exponential {
  Doubles k, excess;
};

// e^(x + tail), for a tail below x's last place.
MADAM_INLINE Exponential reduceForExp(Doubles x, Doubles tail) {
  // Past this, the result is 0 or infinite anyway.
  x = clampSize(x, 750);
  const Doubles k = mulAdd(x, splat(1.4426950408889634), splat(rounder)) - splat(rounder);
  const Doubles r = mulAdd(k, splat(-ln2High), x) + mulAdd(k, splat(-ln2Low), tail);
  return {k, mulAdd(splitPolynomial(expTerms, r), r * r, r)};
}

// The power is applied in halves, so that the result overflows, or turns subnormal, just where it should.
MADAM_INLINE Doubles valueOf(const Exponential& e) {
  const Doubles half = nearestInteger(e.k * splat(0.5)), scale = powerOfTwo(half);
  return mulAdd(e.excess, scale, scale) * powerOfTwo(e.k - half);
}

MADAM_INLINE Doubles exp(Doubles x) { return valueOf(reduceForExp(x, splat(0.0))); }

// For |x| up to about 700.
MADAM_INLINE Doubles moderateExpm1(Doubles x) {
  const Exponential e = reduceForExp(x, splat(0.0));
  const Doubles power = powerOfTwo(e.k);
  return mulAdd(power, e.excess, power - splat(1.0));
}

// From 40 on, one of e^x and 1 is lost in the other's rounding.
MADAM_INLINE Doubles expm1(Doubles x) { return ifLessEqual(splat(40.0), x, exp(x), moderateExpm1(clampSize(x, 40))); }

MADAM_INLINE Doubles tanh(Doubles x) {
  // From 20 on, the result rounds to 1.
  const Doubles lessOne = moderateExpm1(abs(clampSize(x, 20)) * splat(2.0));
  return (lessOne / (lessOne + splat(2.0))) ^ signBit(x);
}

// 2^k·(1 + f), with 1 + f in [√½, √2]
struct Split {
  Doubles k, f;
};

// For a positive normal number.
MADAM_INLINE Split splitForLog(Doubles x) {
  const Doubles exponent = x & splat(infinity), mantissa = (x ^ exponent) ^ splat(1.0);
  const Doubles k = (shiftMantissa(exponent) ^ splat(0x1p52)) - splat(0x1p52 + 1023);
  const Doubles halves = ifLessEqual(mantissa, splat(1.4142135623730951), splat(0.0), splat(1.0));
  return {k + halves, mantissa * mulAdd(halves, splat(-0.5), splat(1.0)) - splat(1.0)};
}

// ln x as a sum of two doubles, by the series of log1p.h, since a power magnifies its error.
MADAM_INLINE PreciseSum preciseLog(Doubles x) {
  const Split split = splitForLog(x);
  const Doubles f = split.f, divisor = f + splat(2.0), inverse = splat(1.0) / divisor;
  const Doubles s = f * inverse, product = s * divisor, square = s * s;
  const Doubles remainder = ((f - product) - productError(s, divisor, product)) - s * (f - (divisor - splat(2.0)));
  // What s lacks of f/(2 + f), times the slope of 2·atanh.
  const Doubles correction = remainder * inverse * mulAdd(square, splat(2.0), splat(2.0));
  PreciseSum sum{split.k * splat(ln2High), mulAdd(split.k, splat(ln2Low), correction)};
  sum.add(s + s, splat(0.0));
  sum.add(s * square * polynomial<1>(AtanhSeries<double>::terms, square), splat(0.0));
  return sum;
}

inline double libraryLog(double x, double) { return std::log(x); }
inline double libraryPow(double x, double y) { return std::pow(x, y); }

MADAM_INLINE Doubles log(Doubles x) {
  const Split split = splitForLog(x);
  const Doubles usual = log1pOf(Reduced<double>{split.k, split.f / (split.f + splat(2.0))});
  return fromLibrary<libraryLog>(outside(x, leastNormal, largestDouble), x, x, usual);
}

// The logarithm of the rounded sum, and the first order of what that rounding lost.
MADAM_INLINE Doubles log1p(Doubles x) {
  const Doubles sum = splat(1.0) + x, lost = (x - (sum - splat(1.0))) / sum;
  return log(sum) + ifLessEqual(abs(lost), splat(1.0), lost, splat(0.0));
}

MADAM_INLINE Doubles pow(Doubles x, Doubles y) {
  // Up to this exponent, the logarithm's error stays under two units in the result's last place.
  constexpr double largestExponent = 64;
  const PreciseSum logarithm = preciseLog(x);
  const Doubles product = y * logarithm.hi;
  const Doubles usual = valueOf(reduceForExp(product, mulAdd(y, logarithm.lo, productError(y, logarithm.hi, product))));
  const Doubles rare = outside(x, leastNormal, largestDouble) + outside(y, -largestExponent, largestExponent);
  return fromLibrary<libraryPow>(rare, x, y, usual);
}

// (sin r / r − 1)/r² and (cos r − 1)/r² as polynomials in r², for |r| ≤ π/4, within 2e-17.
constexpr double sineTerms[] = {-0.16666666666666666,  0.008333333333330946,    -0.0001984126983675497,
                                2.755731610068303e-06, -2.5051131455427946e-08, 1.591810123027412e-10};
constexpr double cosineTerms[] = {-0.5,
                                  0.04166666666666664,
                                  -0.0013888888888880767,
                                  2.480158729368715e-05,
                                  -2.755731556415141e-07,
                                  2.0875886390883725e-09,
                                  -1.1367978191553177e-11};

// π/2 in parts. All but the last have 30 bits, so their products with the quarter turns in `largestAngle` are exact.
constexpr double quarterTurn[] = {0x1.921fb548p0, -0x1.de973dc8p-31, -0x1.9d9cceb8p-62, -0x1.1fc8f8cbb5bf7p-93};
constexpr double largestAngle = 0x1p23;

// Whole quarter turns, and the sine and cosine of the rest.
struct Angle {
  Doubles quarters, sine, cosine;

  // The sine of the angle, when it is turned on by so many quarters.
  MADAM_INLINE Doubles sineAfter(double turned) const {
    const Doubles halves = (quarters + splat(turned)) * splat(0.5), whole = nearestInteger(halves - splat(0.25));
    const Doubles parity = abs(mulAdd(nearestInteger(whole * splat(0.5)), splat(-2.0), whole));
    const Doubles size = ifLessEqual(halves, whole, sine, cosine);
    return ifLessEqual(parity, splat(0.0), size, -size);
  }
};

MADAM_INLINE Angle reduceAngle(Doubles x) {
  const Doubles quarters = nearestInteger(x * splat(0.6366197723675814));
  MADAM_UNROLL
  for (size_t j = 0; j < 4; j++) x = mulAdd(quarters, splat(-quarterTurn[j]), x);
  const Doubles square = x * x;
  return {quarters, mulAdd(polynomial(sineTerms, square), square * x, x),
          mulAdd(polynomial(cosineTerms, square), square, splat(1.0))};
}

inline double librarySin(double x, double) { return std::sin(x); }
inline double libraryCos(double x, double) { return std::cos(x); }

MADAM_INLINE Doubles sin(Doubles x) {
  return fromLibrary<librarySin>(outside(x, -largestAngle, largestAngle), x, x, reduceAngle(x).sineAfter(0));
}

MADAM_INLINE Doubles cos(Doubles x) {
  return fromLibrary<libraryCos>(outside(x, -largestAngle, largestAngle), x, x, reduceAngle(x).sineAfter(1));
}
