// Matrix-vector products, a few rows at a time.
//
// The rows of a group come from far apart: row i of each quarter of the matrix. Four long streams arrive from memory
// much faster than one, or than many short ones.

// One walk along the columns that does either job, or both: `dots` rows are multiplied by x, and `adds` rows, each
// times its factor, are added to `sum`. Doing both keeps memory busy with new rows while old ones come from cache.
template <class T, size_t dots, size_t adds>
struct Sweep {
  const T* dotRows;
  const T* addRows;
  const T* x;
  T* sum;
  size_t gap;                 // from one row of a group to the next
  Vec<T> products[dots + 1];  // the spare entry avoids an empty array
  Vec<T> factors[adds + 1];

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    MADAM_UNROLL
    for (size_t r = 0; r < (dots > 0 ? dots : adds); r++) {
      const T* arriving = (dots > 0 ? dotRows : addRows) + r * gap + place.at;
      dots > 0 && adds > 0 ? fetchAhead(arriving) : fetchAheadOfScan(arriving);
    }
    if constexpr (dots > 0) {
      const Vec<T> xs = place.load(x);
      MADAM_UNROLL
      for (size_t r = 0; r < dots; r++) products[r] = mulAdd(place.load(dotRows + r * gap), xs, products[r]);
    }
    if constexpr (adds > 0) {
      Vec<T> total = place.load(sum);
      MADAM_UNROLL
      for (size_t r = 0; r < adds; r++) total = mulAdd(place.load(addRows + r * gap), factors[r], total);
      place.store(sum, total);
    }
  }

  MADAM_INLINE void run(size_t cols) {
    size_t j = 0;
    for (; j + Vec<T>::width <= cols; j += Vec<T>::width) visit(Whole{j});
    if (j < cols) visit(Partial{j, cols - j});
  }
};

// Calls job.group<count>(row, apart) to cover all rows: the group is row, row + apart, and so on.
template <class T, class Job>
MADAM_INLINE void forEachGroup(const Rows<T>& A, Job& job) {
  const size_t rows = A.rows, quarter = rows / rowsAtOnce;
  for (size_t i = 0; i < quarter; i++) job.template group<rowsAtOnce>(i, quarter);
  for (size_t i = quarter * rowsAtOnce; i < rows; i++) job.template group<1>(i, 0);
}

template <class T>
struct Multiply {
  Rows<T> A;
  const T* x;
  T* out;

  template <size_t count>
  MADAM_INLINE void group(size_t row, size_t apart) {
    Sweep<T, count, 0> sweep{A.data + row * A.stride, nullptr, x, nullptr, apart * A.stride, {}, {}};
    sweep.run(A.cols);
    MADAM_UNROLL
    for (size_t r = 0; r < count; r++) out[row + r * apart] = first(sumLanes(sweep.products[r]));
  }
};

template <class T>
void multiply(const Rows<T>& A, const T* x, T* out) {
  Multiply<T> job{A, x, out};
  forEachGroup(A, job);
}

// The derivative of a row's squared error.
template <class T>
MADAM_INLINE Vec<T> errorSlope(Vec<T> predicted, T observed) {
  const Vec<T> residual = predicted - splat(observed);
  return residual + residual;
}

template <class T>
struct AddRows {
  Rows<T> A;
  const T* predicted;
  const T* b;
  T* sum;

  template <size_t count>
  MADAM_INLINE void group(size_t row, size_t apart) {
    Sweep<T, 0, count> sweep{nullptr, A.data + row * A.stride, nullptr, sum, apart * A.stride, {}, {}};
    MADAM_UNROLL
    for (size_t r = 0; r < count; r++, row += apart) sweep.factors[r] = errorSlope(splat(predicted[row]), b[row]);
    sweep.run(A.cols);
  }
};

template <class T>
void addRows(const Rows<T>& A, const T* predicted, const T* b, T* sum) {
  AddRows<T> job{A, predicted, b, sum};
  forEachGroup(A, job);
}

// For rows so short that x, the sum and a whole row fit in registers.
template <class T, size_t vectors>
struct NarrowLeastSquares {
  static constexpr size_t width = Vec<T>::width, last = vectors - 1;
  Rows<T> A;
  const T* b;
  Partial end;
  Vec<T> xs[vectors], totals[vectors];

  MADAM_INLINE Vec<T> load(const T* row, size_t k) const {
    return k < last ? Whole{k * width}.load(row) : end.load(row);
  }

  template <size_t count>
  MADAM_INLINE void group(size_t row, size_t apart) {
    MADAM_UNROLL
    for (size_t r = 0; r < count; r++) {
      const T* entries = A.data + (row + r * apart) * A.stride;
      Vec<T> held[vectors], products = splat(T(0));
      MADAM_UNROLL
      for (size_t k = 0; k < vectors; k++) {
        fetchAhead(entries + k * width);
        held[k] = load(entries, k);
        products = mulAdd(held[k], xs[k], products);
      }
      const Vec<T> factor = errorSlope(sumLanes(products), b[row + r * apart]);
      MADAM_UNROLL
      for (size_t k = 0; k < vectors; k++) totals[k] = mulAdd(held[k], factor, totals[k]);
    }
  }

  static void run(const Rows<T>& A, const T* x, const T* b, T* sum) {
    NarrowLeastSquares job{A, b, {last * width, A.cols - last * width}, {}, {}};
    MADAM_UNROLL
    for (size_t k = 0; k < vectors; k++) job.xs[k] = job.load(x, k);
    forEachGroup(A, job);
    MADAM_UNROLL
    for (size_t k = 0; k + 1 < vectors; k++) Whole{k * width}.store(sum, job.totals[k]);
    job.end.store(sum, job.totals[last]);
  }
};

// Adds the gradient of `groups` groups, from row `start` on. Each group is added while the next is multiplied.
template <size_t count, class T>
void addLeastSquares(const Rows<T>& A, size_t start, size_t groups, const T* x, const T* b, T* sum) {
  if (groups == 0) return;
  const size_t gap = groups * A.stride, stride = A.stride, cols = A.cols;
  const T* rows = A.data + start * stride;
  Sweep<T, count, 0> head{rows, nullptr, x, nullptr, gap, {}, {}};
  head.run(cols);
  Sweep<T, 0, count> tail{nullptr, rows + (groups - 1) * stride, nullptr, sum, gap, {}, {}};
  MADAM_UNROLL
  for (size_t r = 0; r < count; r++) tail.factors[r] = errorSlope(sumLanes(head.products[r]), b[start + r * groups]);
  for (size_t i = 1; i < groups; i++) {
    Sweep<T, count, count> both{rows + i * stride, rows + (i - 1) * stride, x, sum, gap, {}, {}};
    MADAM_UNROLL
    for (size_t r = 0; r < count; r++) both.factors[r] = tail.factors[r];
    both.run(cols);
    MADAM_UNROLL
    for (size_t r = 0; r < count; r++)
      tail.factors[r] = errorSlope(sumLanes(both.products[r]), b[start + i + r * groups]);
  }
  tail.run(cols);
}

template <class T>
void leastSquares(const Rows<T>& A, const T* x, const T* b, T* sum) {
  switch ((A.cols + Vec<T>::width - 1) / Vec<T>::width) {
    case 1:
      return NarrowLeastSquares<T, 1>::run(A, x, b, sum);
    case 2:
      return NarrowLeastSquares<T, 2>::run(A, x, b, sum);
    case 3:
      return NarrowLeastSquares<T, 3>::run(A, x, b, sum);
    case 4:
      return NarrowLeastSquares<T, 4>::run(A, x, b, sum);
  }
  std::memset(sum, 0, A.cols * sizeof(T));
  const size_t quarter = A.rows / rowsAtOnce;
  addLeastSquares<rowsAtOnce>(A, 0, quarter, x, b, sum);
  addLeastSquares<1>(A, quarter * rowsAtOnce, A.rows % rowsAtOnce, x, b, sum);
}
