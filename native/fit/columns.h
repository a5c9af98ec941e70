// A fit's own copy of a matrix, in row-major order.
#pragma once

#include <memory>

#include "fit/control.h"
#include "fit/precise.h"

namespace madam::fit {

class Columns {
 public:
  size_t rows, cols;

  // Set by normalise(): what is stored is (original − shift)·2^−exponent, with no rounding.
  Numbers shift;
  std::vector<int> exponent;
  // Of the stored columns. Means are 0 unless the fit is centred; norms are about 0, not about the mean.
  PreciseVector sum, mean;
  Numbers norm;
  // The columns that are not constant (or, if the fit is not centred, not zero). The others are stored as zeros.
  Indices varying;

  Columns(size_t rowCount, size_t colCount);

  // A copy of some rows of normalised columns, which is then to be measured.
  Columns(const Columns& all, const Indices& chosen, const Control& control);

  size_t missing() const { return rows * cols - filled_; }

  // Copies in at most missing() more entries. Returns how many come before the first that is not finite.
  template <class T>
  size_t append(const T* values, size_t count);

  // Drops the other rows, before the columns are normalised. `chosen` is in rising order.
  void keepRows(const Indices& chosen, const Control& control);

  // Brings each column near to [−1, 1], though no column is stretched as if it were smaller than `leastScale`. One
  // whose range is at most `flatness` times its magnitude counts as constant.
  void normalise(bool centred, double leastScale, double flatness, const Control& control);

  void scaleRows(const Numbers& factors, const Control& control);

  // Sets the sums, of each row times its root, the means, as `toMean` times those, and the norms anew.
  void measure(const Numbers& roots, Precise toMean, const Control& control);

  const double* row(size_t i) const { return data_.get() + i * cols; }

  // Writes row i's entries in `count` of the `columns`, from the `first` of those on. They are in rising order.
  void gather(size_t i, const Indices& columns, size_t first, size_t count, double* out) const {
    if (columns.size() == cols) {
      std::copy_n(row(i) + first, count, out);
    } else {
      for (size_t k = 0; k < count; k++) out[k] = row(i)[columns[first + k]];
    }
  }

  // Calls visit(i, part) for every row, with a copy of `empty` for each run of rows, then merge(part) in order.
  template <class Part, class Visit, class Merge>
  void reduceRows(const Control& control, const Part& empty, const Visit& visit, const Merge& merge) const {
    const size_t run = std::clamp<size_t>((size_t(1) << 20) / cols, 32, 8192);
    control.inOrder<Part>(
        piecesOf(rows, run),
        [&](size_t task, Part& part) {
          part = empty;
          for (size_t i = task * run; i < std::min(rows, (task + 1) * run) && !control.cancelled; i++) visit(i, part);
        },
        [&](size_t, const Part& part) { merge(part); });
  }

 private:
  template <class Visit>
  void sumRows(const Control& control, const Visit& visit);
  Numbers chooseScales(bool centred, double leastScale, double flatness, const Control& control);

  std::unique_ptr<double[]> data_;
  size_t filled_ = 0;
};

}  // namespace madam::fit
