#include "fit/columns.h"

#include <limits>

#include "compute/pages.h"

namespace madam::fit {
namespace {

constexpr double largest = std::numeric_limits<double>::max();

struct Ranges {
  Numbers least, most;
};

struct Moments {
  PreciseVector sums;
  Numbers squares;
};

struct Nothing {};

}  // namespace

Columns::Columns(size_t rowCount, size_t colCount) : rows(rowCount), cols(colCount) {
  if (rows > std::numeric_limits<size_t>::max() / (2 * sizeof(double)) / cols) throw std::bad_alloc();
  // Left unfilled, so that pages are first touched in append()'s short slices.
  data_.reset(new double[rows * cols]);
  preferHugePages(data_.get(), rows * cols * sizeof(double));
}

Columns::Columns(const Columns& all, const Indices& chosen, const Control& control) : Columns(chosen.size(), all.cols) {
  shift = all.shift;
  exponent = all.exponent;
  varying = all.varying;
  for (const size_t i : chosen) {
    control.check();
    std::copy_n(all.row(i), cols, data_.get() + filled_);
    filled_ += cols;
  }
}

void Columns::keepRows(const Indices& chosen, const Control& control) {
  for (size_t k = 0; k < chosen.size(); k++) {
    control.check();
    if (chosen[k] != k) std::copy_n(row(chosen[k]), cols, data_.get() + k * cols);
  }
  rows = chosen.size();
  filled_ = rows * cols;
}

template <class T>
size_t Columns::append(const T* values, size_t count) {
  double* const to = data_.get() + filled_;
  // Most of the time goes on fresh pages, so each task has a page to itself.
  const size_t skipped = reinterpret_cast<uintptr_t>(to) % hugePage / sizeof(double);
  std::atomic<bool> finite{true};
  parallelRanges(skipped + count, hugePage / sizeof(double), threadsFor(count * sizeof(double)),
                 [&](size_t from, size_t until) {
                   const size_t begin = std::max(from, skipped) - skipped, end = until - skipped;
                   std::copy(values + begin, values + end, to + begin);
                   // The copy is what is checked: another thread may be writing to the original.
                   if (!kernels<double>().allWithin(to + begin, end - begin, largest)) finite = false;
                 });
  if (!finite) count = size_t(std::find_if(to, to + count, [](double value) { return !std::isfinite(value); }) - to);
  filled_ += count;
  return count;
}

template size_t Columns::append(const double*, size_t);
template size_t Columns::append(const float*, size_t);

Numbers Columns::chooseScales(bool centred, double leastScale, double flatness, const Control& control) {
  const auto widen = fitKernels().widen;
  const Ranges empty{Numbers(cols, largest), Numbers(cols, -largest)};
  Ranges all = empty;
  reduceRows(
      control, empty, [&](size_t i, Ranges& part) { widen(row(i), part.least.data(), part.most.data(), cols); },
      [&](const Ranges& part) {
        for (const Numbers* ends : {&part.least, &part.most})
          widen(ends->data(), all.least.data(), all.most.data(), cols);
      });

  Numbers scale(cols);
  shift.assign(cols, 0);
  exponent.assign(cols, 0);
  for (size_t j = 0; j < cols; j++) {
    const double least = all.least[j], most = all.most[j], magnitude = std::max(-least, most);
    // Numbers within a factor of two subtract exactly. Any other column's offset is too small to do harm.
    if (centred && most - least <= magnitude / 2) shift[j] = least + (most - least) / 2;
    if (centred ? most - least <= flatness * magnitude : magnitude == 0) continue;
    std::frexp(std::max({most - shift[j], shift[j] - least, leastScale}), &exponent[j]);
    exponent[j] = std::clamp(exponent[j], -1022, 1022);
    scale[j] = std::ldexp(1.0, -exponent[j]);
    varying.push_back(j);
  }
  return scale;
}

// Sets the sums and the norms, from visit(i, moments) for each row.
template <class Visit>
void Columns::sumRows(const Control& control, const Visit& visit) {
  const Moments empty{PreciseVector(cols), Numbers(cols)};
  Moments all = empty;
  reduceRows(control, empty, visit, [&](const Moments& part) {
    all.sums.addScaled(1, part.sums);
    for (size_t j = 0; j < cols; j++) all.squares[j] += part.squares[j];
  });
  sum = std::move(all.sums);
  mean = PreciseVector(cols);
  norm.assign(cols, 0);
  for (const size_t j : varying) norm[j] = std::sqrt(all.squares[j]);
}

void Columns::normalise(bool centred, double leastScale, double flatness, const Control& control) {
  const Numbers scale = chooseScales(centred, leastScale, flatness, control);
  const auto rescale = fitKernels().rescale;
  sumRows(control, [&](size_t i, Moments& part) {
    rescale(data_.get() + i * cols, shift.data(), scale.data(), part.sums.write(), part.squares.data(), cols);
  });
  if (!centred) return;
  for (const size_t j : varying) mean.set(j, sum[j] / double(rows));
}

void Columns::scaleRows(const Numbers& factors, const Control& control) {
  const auto scale = [&](size_t i, Nothing&) {
    for (size_t j = 0; j < cols; j++) data_[i * cols + j] *= factors[i];
  };
  reduceRows(control, Nothing{}, scale, [](Nothing) {});
}

void Columns::measure(const Numbers& roots, Precise toMean, const Control& control) {
  const auto addScaled = fitKernels().addScaled;
  sumRows(control, [&](size_t i, Moments& part) {
    addScaled(part.sums.write(), roots[i], {row(i), nullptr}, cols);
    for (size_t j = 0; j < cols; j++) part.squares[j] += row(i)[j] * row(i)[j];
  });
  varying.erase(std::remove_if(varying.begin(), varying.end(), [&](size_t j) { return norm[j] == 0; }), varying.end());
  for (const size_t j : varying) mean.set(j, sum[j] * toMean);
}

}  // namespace madam::fit
