// Runs a compiled formula over a block of rows, one instruction at a time.

// NaN if either is, whatever the instruction set's own min does.
MADAM_INLINE Doubles lesser(Doubles a, Doubles b) { return ifLessEqual(a, b, a, ifLessEqual(b, a, b, a + b)); }

// A product in the chain rule. Where a curve has run flat, as 1/(1 + e^x) has once e^x overflows, it meets 0·∞, and
// at the tip of a square root it is infinite. Such a row gives no slope.
MADAM_INLINE Doubles chain(Doubles a, Doubles b) {
  const Doubles product = a * b;
  return ifLessEqual(abs(product), splat(largestDouble), product, splat(0.0));
}

inline void runInstructions(const Instruction* at, const Instruction* last, const Slot* slots, size_t rows) {
#define MADAM_BY_VECTORS(name, result)                                           \
  case Operation::name:                                                          \
    for (size_t i = 0; i < rows; i += Doubles::width) {                          \
      [[maybe_unused]] const Doubles a = Whole{i & left.mask}.load(left.data);   \
      [[maybe_unused]] const Doubles b = Whole{i & right.mask}.load(right.data); \
      Whole{i}.store(to, result);                                                \
    }                                                                            \
    break;
#define MADAM_BY_LIBRARY(name)                                                     \
  case Operation::name:                                                            \
    for (size_t i = 0; i < rows; i++) to[i] = std::name(left.data[i & left.mask]); \
    break;

  for (; at != last; at++) {
    const Slot left = slots[at->a], right = slots[at->b];
    double* const to = slots[at->to].data;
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
      MADAM_BY_VECTORS(pow, pow(a, b))
      MADAM_BY_VECTORS(abs, abs(a))
      MADAM_BY_VECTORS(sqrt, sqrt(a))
      MADAM_BY_VECTORS(exp, exp(a))
      MADAM_BY_VECTORS(log, log(a))
      MADAM_BY_VECTORS(log1p, log1pOf(reduceForLog1p(a)))
      MADAM_BY_VECTORS(sin, sin(a))
      MADAM_BY_VECTORS(cos, cos(a))
      MADAM_BY_VECTORS(tan, sin(a) / cos(a))
      MADAM_BY_VECTORS(tanh, tanh(a))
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
