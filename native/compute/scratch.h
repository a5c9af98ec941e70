#pragma once

#include <cstddef>
#include <vector>

namespace madam {

// Working memory for one call. Fresh pages cost more than filling them does, so each thread keeps a modest buffer
// from call to call, one for each `User` type.
template <class T, class User>
class Scratch {
 public:
  explicit Scratch(size_t length) {
    thread_local std::vector<T> kept;
    std::vector<T>& buffer = length * sizeof(T) <= (size_t(1) << 24) ? kept : large_;
    if (buffer.size() < length) buffer.resize(length);
    data_ = buffer.data();
  }

  T* data() const { return data_; }

 private:
  std::vector<T> large_;
  T* data_;
};

}  // namespace madam
