// What a running fit shares with the thread that started it, and the loops that heed it.
#pragma once

#include <atomic>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

#include "compute/threads.h"

namespace madam::fit {

struct Cancelled {};

class Control {
 public:
  std::atomic<bool> cancelled{false};
  std::atomic<size_t> iterations{0};
  // The arithmetic operations that are still allowed to a model whose work cannot be foreseen.
  mutable std::atomic<int64_t> allowance{unlimited};
  static constexpr int64_t unlimited = INT64_MAX;

  // Called every few milliseconds of work, since a thread that is shutting down waits for its fits.
  void check() const {
    if (isStopped()) throw Cancelled{};
  }

  void spend(size_t operations) const {
    allowance -= int64_t(operations);
    check();
  }

  void step() {
    check();
    iterations++;
  }

  // parallelFor for a body that may allocate, check, or call this again: the inner loop then stays on its thread.
  template <class Body>
  void each(size_t tasks, const Body& body) const {
    std::atomic<bool> exhausted{false};
    parallelFor(tasks, threads(), [&](size_t task) {
      const bool outer = std::exchange(inTask_, inTask_ || tasks > 1);
      try {
        if (!isStopped()) body(task);
      } catch (const Cancelled&) {
        // Thrown again below, on the caller's thread.
      } catch (const std::bad_alloc&) {
        exhausted = true;
      }
      inTask_ = outer;
    });
    check();
    if (exhausted) throw std::bad_alloc();
  }

  // compute(task, part) runs in parallel, and merge(task, part) in the tasks' order, so that the bits of a sum do not
  // depend on the threads. A few parts are alive at a time, and are used again.
  template <class Part, class Compute, class Merge>
  void inOrder(size_t tasks, const Compute& compute, const Merge& merge) const {
    std::vector<Part> parts(std::min(tasks, 2 * threads()));
    for (size_t first = 0; first < tasks; first += parts.size()) {
      const size_t count = std::min(parts.size(), tasks - first);
      each(count, [&](size_t i) { compute(first + i, parts[i]); });
      for (size_t i = 0; i < count; i++) merge(first + i, parts[i]);
    }
  }

 private:
  bool isStopped() const { return cancelled || allowance < 0; }

  // More would add scratch memory, while copying the input already takes most of the time.
  static size_t threads() { return inTask_ ? 1 : std::clamp<size_t>(threadLimit(), 1, 16); }

  static inline thread_local bool inTask_ = false;
};

inline size_t piecesOf(size_t count, size_t piece) { return (count + piece - 1) / piece; }

}  // namespace madam::fit
