#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

#include "compute/scratch.h"
#include "kernels/table.h"

namespace madam::dense {

// The doubles in a cache line.
constexpr size_t lineLength = cacheLine / sizeof(double);

// A matrix by columns, which begins as zeros. Each column starts on a cache line.
class Matrix {
 public:
  // Fresh pages are zeros already, so calloc takes no time on the JavaScript thread.
  Matrix(size_t rows, size_t cols)
      : rows_(rows),
        cols_(cols),
        stride_((rows + lineLength - 1) / lineLength * lineLength),
        memory_(static_cast<double*>(std::calloc(stride_ * cols + lineLength, sizeof(double)))) {
    if (!memory_) throw std::bad_alloc();
    first_ = memory_.get() + (0 - reinterpret_cast<uintptr_t>(memory_.get())) % cacheLine / sizeof(double);
  }

  size_t rows() const { return rows_; }
  size_t cols() const { return cols_; }
  size_t stride() const { return stride_; }

  double* operator[](size_t col) { return first_ + col * stride_; }
  const double* operator[](size_t col) const { return first_ + col * stride_; }

  // So many columns from `col` on, between two rows, as the rows of a matrix for the product kernels.
  Rows<double> block(size_t col, size_t count, size_t begin, size_t end) const {
    return {(*this)[col] + begin, count, end - begin, stride_};
  }

 private:
  struct Free {
    void operator()(double* memory) const { std::free(memory); }
  };

  size_t rows_, cols_, stride_;
  std::unique_ptr<double, Free> memory_;
  double* first_;
};

}  // namespace madam::dense
