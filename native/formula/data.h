// A fit's own copy of its columns, since JavaScript may detach or shrink an array while another thread reads it.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace madam::formula {

// Copies of a Data share its numbers, which never change once every column is full.
class Data {
 public:
  // Rows are stored in segments, so that they can be freed while the residuals take their place.
  static constexpr size_t segmentRows = size_t(1) << 18;

  Data(size_t rows, size_t cols);

  size_t rows() const { return rows_; }
  size_t cols() const { return filled_.size(); }
  size_t missing(size_t col) const { return rows_ - filled_[col]; }

  // Whether every column is full, and the rows from this one on are still there.
  bool readableFrom(size_t row) const;

  // Copies in a column's next values. False if any is not finite.
  bool append(size_t col, const double* values, size_t count);

  // A column from `row` to the end of its segment. A vector's width more may be read, and means nothing.
  double* at(size_t row, size_t col) const {
    const Segment& segment = segments_[row / segmentRows];
    return segment.first + col * segment.stride + row % segmentRows;
  }
  static size_t adjacentFrom(size_t row) { return segmentRows - row % segmentRows; }

  // Gives up the rows before this one.
  void release(size_t row);

 private:
  struct Segment {
    std::shared_ptr<double> memory;
    double* first;
    size_t stride;
  };

  size_t rows_, released_ = 0;
  std::vector<size_t> filled_;
  std::vector<Segment> segments_;
};

}  // namespace madam::formula
