// The rows of many fits.
#pragma once

#include <cstdint>
#include <limits>

#include "formula/data.h"
#include "formula/machine.h"

namespace madam::batch {

using formula::Program;
using nls::Numbers;

struct Groups {
  // One group's rows follow another's in `own`. Each group reads the columns of `shared` from their first row.
  formula::Data own, shared;
  // Where each of a program's columns is: those of `own` are counted first.
  std::vector<size_t> places;
  // Where each group's rows begin, and then where the last one's end.
  std::vector<uint32_t> edges;

  size_t count() const { return edges.size() - 1; }
  size_t rowsOf(size_t group) const { return edges[group + 1] - edges[group]; }

  // Writes one column of a group into a lane. False if any entry is NaN.
  bool copy(size_t group, size_t col, double* out) const {
    const bool isOwn = places[col] < own.cols();
    const formula::Data& data = isOwn ? own : shared;
    bool whole = true;
    for (size_t row = isOwn ? edges[group] : 0, end = row + rowsOf(group), count; row < end; row += count) {
      const double* const from = data.at(row, places[col] - (isOwn ? 0 : own.cols()));
      count = std::min(end - row, formula::Data::adjacentFrom(row));
      for (size_t i = 0; i < count; i++, out += laneCount) *out = from[i];
      whole &= kernels<double>().allWithin(from, count, std::numeric_limits<double>::infinity());
    }
    return whole;
  }
};

}  // namespace madam::batch
