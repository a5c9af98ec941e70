#include "compute/threads.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <thread>

#include "simd/target.h"

namespace madam {
namespace {

// Long enough to bridge the gap between the steps of a tight loop; after it, an idle thread costs nothing.
constexpr std::chrono::microseconds spinTime{30};

template <class Condition>
bool spinUntil(const Condition& holds) {
  const auto deadline = std::chrono::steady_clock::now() + spinTime;
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
#ifdef MADAM_X86
    _mm_pause();
#endif
  }
  return true;
}

class Pool {
 public:
  std::atomic<size_t> limit{0};

  // False, with nothing done, if another job is running.
  bool tryRun(size_t tasks, size_t threads, void (*run)(const void*, size_t), const void* context) {
    const std::unique_lock<std::mutex> turn(turn_, std::try_to_lock);
    if (!turn) return false;
    const size_t wanted = std::min({threads, tasks, limit.load()});
    grow(wanted);
    job_ = {run, context, std::max<size_t>(1, std::min(wanted, size_))};
    for (size_t i = 0; i < job_.threads; i++) {
      members_[i].next = tasks * i / job_.threads;
      members_[i].end = tasks * (i + 1) / job_.threads;
    }
    open_ = true;
    for (size_t i = 1; i < job_.threads; i++) call(members_[i]);
    work(0);
    // Only threads that hold a task are waited for: one that wakes late finds the job closed.
    open_ = false;
    while (!spinUntil([&] { return inside_ == 0; })) std::this_thread::yield();
    return true;
  }

  void hold() {
    const std::lock_guard<std::mutex> lock(holding_);
    holders_++;
  }

  void release() {
    const std::lock_guard<std::mutex> lock(holding_);
    if (--holders_ > 0) return;
    const std::lock_guard<std::mutex> turn(turn_);
    stopping_ = true;
    for (; size_ > 1; size_--) {
      call(members_[size_ - 1]);
      members_[size_ - 1].thread.join();
    }
    stopping_ = false;
  }

 private:
  struct Job {
    void (*run)(const void*, size_t);
    const void* context;
    size_t threads;
  };

  // Member 0 stands for the caller. Each starts on its own share of the tasks, the same from job to job, so that
  // its data is still in its cache.
  struct Member {
    std::atomic<size_t> next{0};
    size_t end = 0;
    std::atomic<bool> called{false}, asleep{false};
    std::mutex mutex;
    std::condition_variable bell;
    std::thread thread;
    char cacheLineGap[64];
  };

  void grow(size_t wanted) {
    try {
      for (; size_ < wanted; size_++) members_[size_].thread = std::thread(&Pool::serve, this, size_);
    } catch (const std::exception&) {
      // The system has no more threads to give; the job runs on those that there are.
    }
  }

  static void call(Member& member) {
    member.called = true;
    if (!member.asleep) return;
    { const std::lock_guard<std::mutex> lock(member.mutex); }
    member.bell.notify_one();
  }

  void work(size_t self) {
    for (size_t offset = 0; offset < job_.threads; offset++) {
      Member& owner = members_[(self + offset) % job_.threads];
      for (size_t task = owner.next++; task < owner.end; task = owner.next++) job_.run(job_.context, task);
    }
  }

  void serve(size_t self) {
    Member& member = members_[self];
    const auto called = [&] { return member.called.load(); };
    for (;;) {
      if (!spinUntil(called)) {
        std::unique_lock<std::mutex> lock(member.mutex);
        member.asleep = true;
        member.bell.wait(lock, called);
        member.asleep = false;
      }
      member.called = false;
      if (stopping_) return;
      inside_++;
      if (open_ && self < job_.threads) work(self);
      inside_--;
    }
  }

  std::mutex turn_, holding_;
  size_t size_ = 1, holders_ = 0;
  Job job_{};
  std::atomic<bool> open_{false}, stopping_{false};
  std::atomic<size_t> inside_{0};
  Member members_[maxThreads];
};

Pool& pool() {
  // Never destroyed: process.exit() runs destructors while the threads are alive.
  static Pool* const instance = new Pool;
  return *instance;
}

}  // namespace

size_t threadLimit() { return pool().limit.load(std::memory_order_relaxed); }
void setThreadLimit(size_t count) { pool().limit = std::min(count, maxThreads); }
void holdThreads() { pool().hold(); }
void releaseThreads() { pool().release(); }

size_t threadsFor(size_t bytes) {
  // Waking a thread costs more than a small job saves. In a tight loop the threads are still awake.
  constexpr size_t awakeShare = size_t(3) << 17, asleepShare = size_t(1) << 21, bytesPerMicrosecond = 20000;
  constexpr int tightLoop = 8;
  const size_t limit = threadLimit();
  if (limit < 2 || bytes < 2 * awakeShare) return 1;
  thread_local std::chrono::steady_clock::time_point awakeUntil;
  thread_local int streak = 0;
  const auto now = std::chrono::steady_clock::now();
  streak = now < awakeUntil ? std::min(streak + 1, tightLoop) : 0;
  awakeUntil = now + spinTime + std::chrono::microseconds(bytes / bytesPerMicrosecond);
  return std::clamp<size_t>(bytes / (streak == tightLoop ? awakeShare : asleepShare), 1, limit);
}

void runTasks(size_t tasks, size_t threads, void (*run)(const void*, size_t), const void* context) {
  if (pool().tryRun(tasks, threads, run, context)) return;
  for (size_t task = 0; task < tasks; task++) run(context, task);
}

}  // namespace madam
