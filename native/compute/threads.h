// One set of persistent threads for the whole process.
#pragma once

#include <algorithm>
#include <cstddef>

namespace madam {

constexpr size_t maxThreads = 256;

// The most threads that a job uses, the caller's included; 0 until it is set, which works as 1.
size_t threadLimit();
void setThreadLimit(size_t count);

// Each user of the library holds the threads. They are joined when the last lets go, so it can then be unloaded.
void holdThreads();
void releaseThreads();

void runTasks(size_t tasks, size_t threads, void (*run)(const void* context, size_t task), const void* context);

// Calls body(task) for each task, on at most `threads` threads, and returns when all are done. If another caller
// has the threads, this one works alone. `body` must not throw, nor call parallelFor.
template <class Body>
void parallelFor(size_t tasks, size_t threads, const Body& body) {
  if (tasks > 1 && threads > 1) {
    const auto run = [](const void* context, size_t task) { (*static_cast<const Body*>(context))(task); };
    runTasks(tasks, threads, run, &body);
  } else {
    for (size_t task = 0; task < tasks; task++) body(task);
  }
}

// Calls body(begin, end) on consecutive pieces of [0, count), each `piece` long but the last.
template <class Body>
void parallelRanges(size_t count, size_t piece, size_t threads, const Body& body) {
  parallelFor((count + piece - 1) / piece, threads,
              [&](size_t task) { body(task * piece, std::min(count, (task + 1) * piece)); });
}

// How many threads pay off, right now, for work that touches this many bytes. No result may depend on the answer.
size_t threadsFor(size_t bytes);

}  // namespace madam
