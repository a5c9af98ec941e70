// One pass of a compiled formula over the rows.
#pragma once

#include "formula/data.h"
#include "formula/machine.h"
#include "nls/model.h"

namespace madam::formula {

// Rows up to this many are one piece of work, for one thread.
constexpr size_t pieceRows = size_t(1) << 13;

// Writes `count` rows of each output in turn. `begin` is a multiple of blockRows.
void evaluate(const Program& program, const double* x, const Data& data, size_t begin, size_t count, double* out);

// The upper triangular R, by rows, of the matrix whose columns are the weighted outputs. Pieces of rows are factored
// apart and merged in order (Demmel and others' TSQR, 2012), so neither the bits nor the memory depend on threads or
// rows.
Numbers factor(const Program& program, const double* x, const Data& data, const nls::Rows& rows,
               const fit::Control& control);

}  // namespace madam::formula
