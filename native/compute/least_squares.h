// Whole matrix-vector products. Sums are ordered by the matrix's shape alone, so the bits do not depend on threads.
#pragma once

#include "kernels/table.h"

namespace madam {

// out = A·x
template <class T>
void predict(const Rows<T>& A, const T* x, T* out);

// out = 2·Aᵀ(A·x − b)
template <class T>
void leastSquaresGradient(const Rows<T>& A, const T* x, const T* b, T* out);

}  // namespace madam
