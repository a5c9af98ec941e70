#pragma once

#include "simd/target.h"

namespace madam {

// While one of these lives, results on this thread that would be subnormal are zero. Decaying moments would
// otherwise settle among the subnormal numbers, which are slow on many CPUs. Kernels are called through pointers,
// so the compiler cannot move their arithmetic out of the scope.
class FlushSubnormals {
 public:
  FlushSubnormals() : saved_(mode()) { setMode(saved_ | flushToZero); }
  ~FlushSubnormals() { setMode(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
#if defined(MADAM_X86)
  static constexpr uint64_t flushToZero = 1 << 15;
  static uint64_t mode() { return _mm_getcsr(); }
  static void setMode(uint64_t bits) { _mm_setcsr(unsigned(bits)); }
#elif defined(MADAM_NEON)
  static constexpr uint64_t flushToZero = 1 << 24;
  static uint64_t mode() {
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void setMode(uint64_t bits) { __asm__ volatile("msr fpcr, %0" : : "r"(bits) : "memory"); }
#else
  static constexpr uint64_t flushToZero = 0;
  static uint64_t mode() { return 0; }
  static void setMode(uint64_t) {}
#endif
  const uint64_t saved_;
};

}  // namespace madam
