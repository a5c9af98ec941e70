// Runs a compiled formula over a block of rows, one instruction at a time.

// NaN if either is, whatever the instruction set's own min does.
MADAM_INLINE Doubles lesser(Doubles a, Doubles b) { return ifLessEqual(a, b, a, ifLessEqual(b, a, b, a + b)); }

// A product in the chain rule. Where a curve has run flat, as 1/(1 + e^x) has once e^x overflows, it meets 0·∞, and
// at the tip of a square root it is infinite. Such a row gives no slope.
MADAM_INLINE Doubles chain(Doubles a, Doubles b) {
  const Doubles product = a * b;
  return ifLessEqual(abs(product), splat(largestDouble), product, splat(0.0));
}

// Comparisons give 1 or 0, and NaN if either side is.
MADAM_INLINE Doubles below(Doubles a, Doubles b) {
  return ifLessEqual(b, a, splat(0.0), ifLessEqual(a, b, splat(1.0), a + b));
}

MADAM_INLINE Doubles equal(Doubles a, Doubles b) { return splat(1.0) - below(a, b) - below(b, a); }

// `value` if the condition holds, and 0 if it does not, even where the value is NaN.
MADAM_INLINE Doubles when(Doubles condition, Doubles value) {
  return ifLessEqual(abs(condition), splat(0.0), splat(0.0), ifLessEqual(condition, condition, value, condition));
}

inline void runInstructions(const Instruction* at, const Instruction* last, const Slot* slots, size_t rows) {
#define MADAM_BY_VECTORS(name, result)                                                              \
  case Operation::name:                                                                             \
    for (double* const end = to + rows; to != end; to += laneCount) {                               \
      MADAM_UNROLL                                                                                  \
      for (size_t i = 0; i < laneCount; i += Doubles::width) {                                      \
        [[maybe_unused]] const Doubles a = Whole{i}.load(left.data), b = Whole{i}.load(right.data); \
        Whole{i}.store(to, result);                                                                 \
      }                                                                                             \
      left.data += left.step;                                                                       \
      right.data += right.step;                                                                     \
    }                                                                                               \
    break;
#define MADAM_BY_LIBRARY(name)                                                                     \
  case Operation::name:                                                                            \
    for (size_t i = 0; i < rows; i++) to[i] = std::name(left.data[left.step ? i : i % laneCount]); \
    break;

  for (; at != last; at++) {
    Slot left = slots[at->a], right = slots[at->b];
    double* to = slots[at->to].data;
    switch (at->operation) {
      MADAM_BY_VECTORS(copy, a)
      MADAM_BY_VECTORS(negate, -a)
      MADAM_BY_VECTORS(add, a + b)
      MADAM_BY_VECTORS(subtract, a - b)
      MADAM_BY_VECTORS(multiply, a * b)
      MADAM_BY_VECTORS(divide, a / b)
      MADAM_BY_VECTORS(chain, chain(a, b))
      MADAM_BY_VECTORS(min, lesser(a, b))
      MADAM_BY_VECTORS(max, -lesser(-a, -b))
      MADAM_BY_VECTORS(atMost, ifLessEqual(a, b, splat(1.0), splat(0.0)))
      MADAM_BY_VECTORS(below, below(a, b))
      MADAM_BY_VECTORS(equal, equal(a, b))
      MADAM_BY_VECTORS(when, when(a, b))
      MADAM_BY_VECTORS(floor, floor(a))
      MADAM_BY_VECTORS(pow, pow(a, b))
      MADAM_BY_VECTORS(abs, abs(a))
      MADAM_BY_VECTORS(sqrt, sqrt(a))
      MADAM_BY_VECTORS(exp, exp(a))
      MADAM_BY_VECTORS(expm1, expm1(a))
      MADAM_BY_VECTORS(log, log(a))
      MADAM_BY_VECTORS(log1p, log1p(a))
      MADAM_BY_VECTORS(sin, sin(a))
      MADAM_BY_VECTORS(cos, cos(a))
      MADAM_BY_VECTORS(tan, sin(a) / cos(a))
      MADAM_BY_VECTORS(tanh, tanh(a))
      MADAM_BY_VECTORS(gamma, gamma(a))
      MADAM_BY_VECTORS(lgamma, lgamma(a))
      MADAM_BY_VECTORS(digamma, digamma(a))
      MADAM_BY_VECTORS(voigt, faddeeva<false>(a, b).real)
      MADAM_BY_VECTORS(voigtAlong, faddeeva<true>(a, b).real)
      MADAM_BY_VECTORS(voigtAcross, -faddeeva<true>(a, b).imaginary)
      MADAM_BY_VECTORS(deviance, deviance(a, b))
      MADAM_BY_LIBRARY(asin)
      MADAM_BY_LIBRARY(acos)
      MADAM_BY_LIBRARY(atan)
      MADAM_BY_LIBRARY(sinh)
      MADAM_BY_LIBRARY(cosh)
      MADAM_BY_LIBRARY(erf)
      MADAM_BY_LIBRARY(erfc)
      case Operation::count:
        break;
    }
  }
#undef MADAM_BY_VECTORS
#undef MADAM_BY_LIBRARY
}
