#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace madam {

constexpr size_t cacheLine = 64;

// Working memory for one call, from the start of a cache line. Fresh pages cost more than filling them does, so each
// thread keeps a modest buffer from call to call, one for each `User` type.
template <class T, class User>
class Scratch {
 public:
  explicit Scratch(size_t length) {
    thread_local std::vector<T> kept;
    std::vector<T>& buffer = length * sizeof(T) <= (size_t(1) << 24) ? kept : large_;
    const size_t padded = length + cacheLine / sizeof(T);
    if (buffer.size() < padded) buffer.resize(padded);
    data_ = buffer.data() + (0 - reinterpret_cast<uintptr_t>(buffer.data())) % cacheLine / sizeof(T);
  }

  T* data() const { return data_; }

 private:
  std::vector<T> large_;
  T* data_;
};

}  // namespace madam
