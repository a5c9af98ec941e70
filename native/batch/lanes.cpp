#include "batch/lanes.h"

namespace madam::batch {

Lanes::Lanes(const Groups& groups, size_t longest, const fit::Control& control)
    : groups_(groups), longest_(longest), control_(control), columns_(groups.places.size() * longest * laneCount) {}

void Lanes::load(size_t lane, size_t group) {
  rows_[lane] = groups_.rowsOf(group);
  bool whole = true;
  for (size_t col = 0; col < groups_.places.size(); col++) whole &= groups_.copy(group, col, column(col) + lane);
  if (!whole) leaveOutMissing(lane);
}

void Lanes::leaveOutMissing(size_t lane) {
  size_t kept = 0;
  for (size_t row = 0; row < rows_[lane]; row++) {
    bool whole = true;
    for (size_t col = 0; col < groups_.places.size(); col++) {
      whole &= !std::isnan(column(col)[kept * laneCount + lane] = column(col)[row * laneCount + lane]);
    }
    kept += whole;
  }
  rows_[lane] = kept;
}

// Past its group's end a lane has run on whatever was left there. Rows of zeros change no bit of a factor.
void Lanes::clearPastEnds(double* outputs, size_t row, size_t count) const {
  for (size_t lane = 0; lane < laneCount; lane++) {
    for (size_t i = std::max(rows_[lane], row) - row; i < count; i++) {
      for (size_t j = 0; j < cols_; j++) outputs[j * blockRows + i * laneCount + lane] = 0;
    }
  }
}

}  // namespace madam::batch
