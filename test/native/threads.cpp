// Stresses the thread pool without Node, so that ThreadSanitizer sees every access. .ci/sanitizers.sh runs it.
#include "compute/threads.h"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

namespace {

// One user of the library, from loading to unloading.
void visit(size_t seed) {
  madam::holdThreads();
  for (size_t job = seed; job < seed + 100; job++) {
    // Plain memory: a task that runs twice, or after its job has returned, is a race.
    std::vector<int> visits(1 + job * 37 % 5000);
    madam::parallelRanges(visits.size(), 1 + job % 300, 1 + job % 7, [&](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) visits[i]++;
    });
    if (std::count(visits.begin(), visits.end(), 1) != std::ptrdiff_t(visits.size())) std::abort();
    if (madam::threadsFor(job << 18) > madam::maxThreads) std::abort();
    if (job % 17 == 0) madam::setThreadLimit(1 + job % 6);
    // Long enough for the threads to fall asleep.
    if (job % 11 == 0) std::this_thread::sleep_for(std::chrono::microseconds(300));
  }
  madam::releaseThreads();
}

}  // namespace

int main() {
  madam::setThreadLimit(4);
  for (size_t round = 0; round < 60; round++) {
    std::vector<std::thread> callers;
    for (size_t k = 0; k <= round % 4; k++) callers.emplace_back(visit, 1000 * k + round);
    for (std::thread& caller : callers) caller.join();
  }
  std::puts("Every task ran once.");
}
