// The memory limit: loops that move the same bytes as the kernels and compute next to nothing.
// usage: stream THREADS CASE...   where a case is step:N or read:N, in doubles. Prints seconds a pass, one a line.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace {

// As in a real step, the moments get huge pages and the user's arrays do not.
uint64_t* allocate(size_t count, [[maybe_unused]] bool huge) {
  constexpr size_t page = size_t(1) << 21;
  const size_t bytes = (count * 8 / page + 2) * page;
  auto* memory = static_cast<uint64_t*>(std::aligned_alloc(page, bytes));
#ifdef MADV_HUGEPAGE
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  std::fill_n(memory, bytes / 8, 1);
  return memory;
}

__attribute__((noinline)) void step(uint64_t* __restrict theta, const uint64_t* __restrict g, uint64_t* __restrict m,
                                    uint64_t* __restrict v, size_t count) {
  for (size_t i = 0; i < count; i++) theta[i] += (m[i] += g[i]) ^ (v[i] -= g[i]);
}

// Several streams at once fetch faster than one.
__attribute__((noinline)) void read(uint64_t* x, size_t count) {
  const size_t quarter = count / 4;
  uint64_t all = 0;
  for (size_t i = 0; i < quarter; i++) all |= x[i] | x[quarter + i] | x[2 * quarter + i] | x[3 * quarter + i];
  x[0] = all;
}

double seconds(bool stepping, size_t count, size_t threads) {
  const size_t others = stepping ? count : 0, share = count / threads, repeats = 3 + 50'000'000 / (count + 20);
  uint64_t *x = allocate(count, false), *g = allocate(others, false);
  uint64_t *m = allocate(others, true), *v = allocate(others, true);
  const auto work = [&](size_t at) {
    for (size_t r = 0; r < repeats; r++) {
      stepping ? step(x + at, g + at + 136, m + at + 272, v + at + 408, share) : read(x + at, share);
    }
  };
  std::vector<double> samples;
  for (int sample = 0; sample < 5; sample++) {
    const auto start = std::chrono::steady_clock::now();
    std::vector<std::thread> team;
    for (size_t k = 0; k < threads; k++) team.emplace_back(work, k * (share + 512));
    for (std::thread& thread : team) thread.join();
    samples.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / repeats);
  }
  for (uint64_t* memory : {x, g, m, v}) std::free(memory);
  std::sort(samples.begin(), samples.end());
  return samples[samples.size() / 2];
}

}  // namespace

int main(int argc, char** argv) {
  for (int i = 2; i < argc; i++) {
    const std::string name = argv[i];
    std::printf("%g\n", seconds(name.rfind("step", 0) == 0, std::stoul(name.substr(5)), std::stoul(argv[1])));
  }
}
