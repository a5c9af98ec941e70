// The QR factor of a block-angular matrix, one block at a time (Golub and Plemmons, 1980).
#pragma once

#include "nls/model.h"

namespace madam::grouped {

using nls::Numbers;

// Takes the span of a level's own columns out of its factor of [J r], and leaves those columns 0. One that is pressed
// against a bound takes no part. `taken` gets, for each of them, the components of every column along what it added to
// that span. Returns how many added to it.
size_t eliminate(nls::Linearization& level, const std::vector<size_t>& own, const nls::Box& box, double* taken);

// Makes the triangular R that of itself with a square matrix beneath it, by Givens rotations. Both are by rows.
void absorb(Numbers& R, Numbers rows, size_t width);

}  // namespace madam::grouped
