// Decimal text to the nearest double, by the two cheap cases of Clinger's "How to Read Floating Point Numbers
// Accurately" (1990). std::from_chars is missing from libraries that we support, and strtod heeds the locale.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <utility>

#include "fit/precise.h"

namespace madam::table {

constexpr double notPlain = std::numeric_limits<double>::quiet_NaN();

// Within this, neither half of a double-double overflows or loses digits.
constexpr int mostExponent = 250;
// So many digits always fit in 64 bits.
constexpr int mostDigits = 19;

inline const std::array<Precise, mostExponent + 1> powersOfTen = [] {
  std::array<Precise, mostExponent + 1> powers{1};
  for (size_t k = 1; k < powers.size(); k++) powers[k] = fit::operator*(powers[k - 1], 10);
  return powers;
}();

// digits·10^exponent, correctly rounded, or notPlain where that would take more than a double-double.
inline double nearestDouble(uint64_t digits, int exponent) {
  using namespace fit;
  if (exponent < -mostExponent || exponent > mostExponent) return notPlain;
  const Precise power = powersOfTen[size_t(exponent < 0 ? -exponent : exponent)];
  // Both operands are exact, so the one rounding is the right one.
  if (digits <= uint64_t(1) << 53 && power.lo == 0) {
    return exponent < 0 ? double(digits) / power.hi : double(digits) * power.hi;
  }
  const Precise whole = exactSum(double(digits >> 32) * 0x1p32, double(digits & 0xffffffff));
  const Precise value = exponent < 0 ? whole / power : whole * power;
  // Some 250 roundings of 2^−105 each, with room to spare.
  const double doubt = value.hi * 0x1p-90;
  return value.hi + (value.lo - doubt) == value.hi + (value.lo + doubt) ? value.hi : notPlain;
}

// Half of a table's numbers may be negative, so a branch on the sign would often be mispredicted.
inline bool takeSign(const char*& at, const char* end) {
  const char next = at < end ? *at : 0;
  at += int(next == '-') | int(next == '+');
  return next == '-';
}

// Appends digits to `value`, which may wrap round, and returns how many.
inline ptrdiff_t takeDigits(const char*& at, const char* end, uint64_t& value) {
  // Copies stay in registers. The originals could not, since a char may alias anything.
  const char* next = at;
  uint64_t sum = value;
  for (; next < end && unsigned(*next - '0') < 10; next++) sum = 10 * sum + unsigned(*next - '0');
  value = sum;
  return next - std::exchange(at, next);
}

// Reads a number such as -1.5e3 and moves past it. If there is none, `at` passes only what could have been part of one.
inline double takeNumber(const char*& at, const char* end, char mark) {
  const bool negative = takeSign(at, end);
  const char* const first = at;
  uint64_t digits = 0, power = 0;
  ptrdiff_t count = takeDigits(at, end, digits), decimals = 0;
  if (mark != 0 && at < end && *at == mark) count += decimals = takeDigits(++at, end, digits);
  if (count == 0 || decimals > mostExponent) return notPlain;
  // Leading zeros take no room.
  for (const char* lead = first; count > mostDigits && lead < at && (*lead == '0' || *lead == mark); lead++) {
    count -= *lead == '0';
  }
  if (count > mostDigits) return notPlain;
  int exponent = -int(decimals);
  if (at < end && (*at == 'e' || *at == 'E')) {
    const bool below = takeSign(++at, end);
    const ptrdiff_t length = takeDigits(at, end, power);
    if (length == 0 || length > 4) return notPlain;
    exponent += below ? -int(power) : int(power);
  }
  return nearestDouble(digits, exponent) * (1 - 2 * int(negative));
}

}  // namespace madam::table
