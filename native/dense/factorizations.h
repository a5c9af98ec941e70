// Dense algebra that is too long for the event loop. lib/linalg/ has the same for small matrices. No result depends on
// the number of threads.
#pragma once

#include "dense/matrix.h"
#include "fit/control.h"

namespace madam::dense {

// The rows of the square upper triangular R in A = Q·R. Its diagonal is not negative. A is no wider than it is high.
Matrix triangularFactor(Matrix A, const fit::Control& control);

// The columns of R⁻¹, from the rows of an upper triangular R.
Matrix triangularInverse(Matrix rows, const fit::Control& control);

// A's right singular vectors, and in one more column its singular values, in no order. A value that rounding in the
// largest could explain is 0. A is no wider than it is high.
Matrix singularVectors(Matrix A, const fit::Control& control);

// AᵀA
Matrix innerProducts(Matrix A, const fit::Control& control);

// Columns are shared out among threads in groups of this many.
constexpr size_t columnsInTask = 16;

}  // namespace madam::dense
