// Matrix-vector products, a few rows at a time.

constexpr size_t rowsAtOnce = 4;

// One walk along the columns that does either job, or both: `dots` rows are multiplied by x, and `adds` rows, each
// times its factor, are added to `sum`. Doing both keeps memory busy with new rows while old ones come from cache.
template <class T, size_t dots, size_t adds>
struct Sweep {
  const T* dotRows;
  const T* addRows;
  const T* x;
  T* sum;
  size_t stride;
  Vec<T> products[dots + 1];  // the spare entry avoids an empty array
  Vec<T> factors[adds + 1];

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    if constexpr (dots > 0) {
      const Vec<T> xs = place.load(x);
      MADAM_UNROLL
      for (size_t r = 0; r < dots; r++) products[r] = mulAdd(place.load(dotRows + r * stride), xs, products[r]);
    }
    if constexpr (adds > 0) {
      Vec<T> total = place.load(sum);
      MADAM_UNROLL
      for (size_t r = 0; r < adds; r++) total = mulAdd(place.load(addRows + r * stride), factors[r], total);
      place.store(sum, total);
    }
  }
};

// `dotted` gets the products of the rows from `dotRow` on; `factors` belong to the rows from `addRow` on.
template <size_t dots, size_t adds, class T>
MADAM_INLINE void sweep(const Rows<T>& A, size_t dotRow, const T* x, T* dotted, size_t addRow, const T* factors,
                        T* sum) {
  Sweep<T, dots, adds> s{A.data + dotRow * A.stride, A.data + addRow * A.stride, x, sum, A.stride, {}, {}};
  if constexpr (adds > 0) {
    MADAM_UNROLL
    for (size_t r = 0; r < adds; r++) s.factors[r] = splat(factors[r]);
  }
  const size_t cols = A.cols;
  size_t j = 0;
  for (; j + Vec<T>::width <= cols; j += Vec<T>::width) s.visit(Whole{j});
  if (j < cols) s.visit(Partial{j, cols - j});
  if constexpr (dots > 0) {
    MADAM_UNROLL
    for (size_t r = 0; r < dots; r++) dotted[r] = first(sumLanes(s.products[r]));
  }
}

template <size_t count, class T>
MADAM_INLINE void dotRows(const Rows<T>& A, size_t row, const T* x, T* dotted) {
  sweep<count, 0, T>(A, row, x, dotted, 0, nullptr, nullptr);
}

template <size_t count, class T>
MADAM_INLINE void addRows(const Rows<T>& A, size_t row, const T* factors, T* sum) {
  sweep<0, count, T>(A, 0, nullptr, nullptr, row, factors, sum);
}

template <class T>
void multiply(const Rows<T>& A, const T* x, T* out) {
  size_t i = 0;
  for (; i + rowsAtOnce <= A.rows; i += rowsAtOnce) dotRows<rowsAtOnce>(A, i, x, out + i);
  for (; i < A.rows; i++) dotRows<1>(A, i, x, out + i);
}

template <class T>
void multiplyTransposed(const Rows<T>& A, const T* r, T* sum) {
  std::memset(sum, 0, A.cols * sizeof(T));
  size_t i = 0;
  for (; i + rowsAtOnce <= A.rows; i += rowsAtOnce) addRows<rowsAtOnce>(A, i, r + i, sum);
  for (; i < A.rows; i++) addRows<1>(A, i, r + i, sum);
}

// The derivative of (prediction − observed)², for scalars or vectors.
template <class X>
MADAM_INLINE X errorSlope(X prediction, X observed) {
  const X residual = prediction - observed;
  return residual + residual;
}

// Rows so short that x, the sum and a whole row fit in registers.
template <size_t vectors, class T>
void narrowLeastSquares(const Rows<T>& A, const T* x, const T* b, T* sum) {
  constexpr size_t width = Vec<T>::width, last = vectors - 1;
  const Partial end{last * width, A.cols - last * width};
  Vec<T> xs[vectors], totals[vectors] = {}, row[vectors];
  MADAM_UNROLL
  for (size_t k = 0; k < vectors; k++) xs[k] = k < last ? Whole{k * width}.load(x) : end.load(x);
  for (size_t i = 0; i < A.rows; i++) {
    const T* entries = A.data + i * A.stride;
    Vec<T> products = splat(T(0));
    MADAM_UNROLL
    for (size_t k = 0; k < vectors; k++) {
      row[k] = k < last ? Whole{k * width}.load(entries) : end.load(entries);
      products = mulAdd(row[k], xs[k], products);
    }
    const Vec<T> factor = errorSlope(sumLanes(products), splat(b[i]));
    MADAM_UNROLL
    for (size_t k = 0; k < vectors; k++) totals[k] = mulAdd(row[k], factor, totals[k]);
  }
  MADAM_UNROLL
  for (size_t k = 0; k < vectors; k++) k < last ? Whole{k * width}.store(sum, totals[k]) : end.store(sum, totals[k]);
}

template <class T>
void leastSquares(const Rows<T>& A, const T* x, const T* b, T* sum) {
  switch ((A.cols + Vec<T>::width - 1) / Vec<T>::width) {
    case 1:
      return narrowLeastSquares<1>(A, x, b, sum);
    case 2:
      return narrowLeastSquares<2>(A, x, b, sum);
    case 3:
      return narrowLeastSquares<3>(A, x, b, sum);
    case 4:
      return narrowLeastSquares<4>(A, x, b, sum);
  }
  std::memset(sum, 0, A.cols * sizeof(T));
  T factors[rowsAtOnce];
  const size_t grouped = A.rows - A.rows % rowsAtOnce;
  if (grouped > 0) dotRows<rowsAtOnce>(A, 0, x, factors);
  for (size_t i = 0; i < grouped; i += rowsAtOnce) {
    MADAM_UNROLL
    for (size_t r = 0; r < rowsAtOnce; r++) factors[r] = errorSlope(factors[r], b[i + r]);
    if (i + rowsAtOnce < grouped) {
      sweep<rowsAtOnce, rowsAtOnce>(A, i + rowsAtOnce, x, factors, i, factors, sum);
    } else {
      addRows<rowsAtOnce>(A, i, factors, sum);
    }
  }
  for (size_t i = grouped; i < A.rows; i++) {
    dotRows<1>(A, i, x, factors);
    factors[0] = errorSlope(factors[0], b[i]);
    addRows<1>(A, i, factors, sum);
  }
}
