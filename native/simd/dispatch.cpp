#include "simd/dispatch.h"

#include <atomic>

#include "simd/target.h"

#if defined(MADAM_X86) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(MADAM_X86)
#include <cpuid.h>
#endif

namespace madam {
namespace {

#ifdef MADAM_X86
struct CpuId {
  unsigned eax, ebx, ecx, edx;
};

CpuId cpuId(unsigned leaf) {
#ifdef _MSC_VER
  int words[4];
  __cpuidex(words, int(leaf), 0);
  return {unsigned(words[0]), unsigned(words[1]), unsigned(words[2]), unsigned(words[3])};
#else
  CpuId id;
  __cpuid_count(leaf, 0, id.eax, id.ebx, id.ecx, id.edx);
  return id;
#endif
}

// Which registers the operating system keeps across a context switch.
unsigned savedRegisters() {
#if defined(_MSC_VER) && !defined(__clang__)
  return unsigned(_xgetbv(0));
#else
  unsigned low, high;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool hasAll(unsigned word, unsigned bits) { return (word & bits) == bits; }
#endif

std::vector<Level> detect() {
  std::vector<Level> levels;
#if defined(MADAM_X86)
  constexpr unsigned hasFma = 1u << 12, hasXgetbv = 1u << 27, hasAvx = 1u << 28;
  constexpr unsigned hasAvx2 = 1u << 5, hasAvx512f = 1u << 16, hasAvx512dq = 1u << 17;
  constexpr unsigned savesYmm = 0x06, savesZmm = 0xe6;
  if (cpuId(0).eax >= 7 && hasAll(cpuId(1).ecx, hasFma | hasXgetbv | hasAvx)) {
    const unsigned saved = savedRegisters(), features = cpuId(7).ebx;
    if (hasAll(saved, savesZmm) && hasAll(features, hasAvx2 | hasAvx512f | hasAvx512dq)) {
      levels.push_back({"avx512", &avx512::table, &avx2::table});
    }
    if (hasAll(saved, savesYmm) && hasAll(features, hasAvx2)) levels.push_back({"avx2", &avx2::table});
  }
  levels.push_back({"sse2", &sse2::table});
#elif defined(MADAM_NEON)
  levels.push_back({"neon", &neon::table});
#endif
  levels.push_back({"scalar", &scalar::table});
  return levels;
}

std::atomic<size_t> selected{0};

}  // namespace

const std::vector<Level>& supportedLevels() {
  // Never destroyed: other threads may still be computing while the process exits.
  static const auto* levels = new std::vector<Level>(detect());
  return *levels;
}

const Level& currentLevel() { return supportedLevels()[selected.load(std::memory_order_relaxed)]; }

bool selectLevel(const std::string& name) {
  for (size_t i = 0; i < supportedLevels().size(); i++) {
    if (name != supportedLevels()[i].name) continue;
    selected = i;
    return true;
  }
  return false;
}

}  // namespace madam
