// Updates a QR factorization by a block of rows, with one Householder reflection for each column. Normal equations
// would be quicker, but would lose half the digits, and with them any fit to dates or years.

// The two ways to fill the lanes. Each of a layout's numbers, such as an entry of R, takes `doubles` in memory, and
// `vectors` in registers.
struct OneMatrix {
  static constexpr size_t doubles = 1, vectors = 1;
  static MADAM_INLINE Doubles load(const double* numbers, size_t index, size_t) { return splat(numbers[index]); }
  static MADAM_INLINE void store(double* numbers, size_t index, size_t, Doubles value) {
    numbers[index] = first(value);
  }
  static MADAM_INLINE Doubles total(Doubles sums) { return sumLanes(sums); }
};

struct MatrixPerLane {
  static constexpr size_t doubles = laneCount, vectors = laneCount / Doubles::width;
  static MADAM_INLINE Doubles load(const double* numbers, size_t index, size_t part) {
    return Whole{index * laneCount + part * Doubles::width}.load(numbers);
  }
  static MADAM_INLINE void store(double* numbers, size_t index, size_t part, Doubles value) {
    Whole{index * laneCount + part * Doubles::width}.store(numbers, value);
  }
  static MADAM_INLINE Doubles total(Doubles sums) { return sums; }
};

// The block's part of a reflection, if there is one, is subtracted from `count` columns that start at `next`, each
// times its weight. In the same sweep each weight is replaced by its column's product with `pivot`, for the next
// reflection.
template <class Layout, bool reflects, size_t count>
MADAM_INLINE void sweepColumns(const double* reflector, const double* pivot, double* next, double* weights,
                               size_t rows) {
  // With more, the sums would not stay in registers.
  constexpr size_t parts = Layout::vectors < 2 ? 1 : 2;
  for (size_t firstPart = 0; firstPart < Layout::vectors; firstPart += parts) {
    Doubles factors[parts][count], sums[parts][count] = {};
    MADAM_UNROLL
    for (size_t k = 0; k < parts * count; k++) {
      factors[k / count][k % count] = reflects ? -Layout::load(weights, k % count, firstPart + k / count) : splat(0.0);
    }
    for (size_t row = firstPart * Doubles::width; row < rows; row += Layout::vectors * Doubles::width) {
      MADAM_UNROLL
      for (size_t part = 0; part < parts; part++) {
        const size_t i = row + part * Doubles::width;
        const Doubles along = Whole{i}.load(reflector);
        Doubles entries[count];
        MADAM_UNROLL
        for (size_t j = 0; j < count; j++) {
          const Whole place{j * blockRows + i};
          entries[j] = place.load(next);
          if constexpr (reflects) place.store(next, entries[j] = mulAdd(factors[part][j], along, entries[j]));
        }
        // Loaded last, since the pivot may be the first of these columns.
        const Doubles across = Whole{i}.load(pivot);
        MADAM_UNROLL
        for (size_t j = 0; j < count; j++) sums[part][j] = mulAdd(entries[j], across, sums[part][j]);
      }
    }
    MADAM_UNROLL
    for (size_t k = 0; k < parts * count; k++) {
      Layout::store(weights, k % count, firstPart + k / count, Layout::total(sums[k / count][k % count]));
    }
  }
}

// The same for any number of columns, of which the first is the pivot.
template <class Layout, bool reflects>
inline void sweep(const double* reflector, double* columns, double* weights, size_t cols, size_t rows) {
  double* next = columns;
  for (; cols >= 4; cols -= 4, next += 4 * blockRows, weights += 4 * Layout::doubles) {
    sweepColumns<Layout, reflects, 4>(reflector, columns, next, weights, rows);
  }
  if (cols == 3) sweepColumns<Layout, reflects, 3>(reflector, columns, next, weights, rows);
  if (cols == 2) sweepColumns<Layout, reflects, 2>(reflector, columns, next, weights, rows);
  if (cols == 1) sweepColumns<Layout, reflects, 1>(reflector, columns, next, weights, rows);
}

// Reflects a row of R, from its diagonal on, and turns the products with the pivot into the block's weights.
template <class Layout>
MADAM_INLINE void reflectRow(double* row, double* products, size_t cols, size_t part) {
  // Below this, squares have lost digits to underflow, so the row stays as it is.
  const Doubles negligible = splat(0x1p-960), squares = Layout::load(products, 0, part);
  const Doubles diagonal = Layout::load(row, 0, part), length = sqrt(diagonal * diagonal + squares);
  const Doubles head = diagonal + length, scale = splat(1.0) / (length * head);
  for (size_t j = 1; j < cols; j++) {
    const Doubles entry = Layout::load(row, j, part), weight = (head * entry + Layout::load(products, j, part)) * scale;
    Layout::store(products, j, part, ifLessEqual(squares, negligible, splat(0.0), weight));
    Layout::store(row, j, part, ifLessEqual(squares, negligible, entry, weight * head - entry));
  }
  Layout::store(row, 0, part, ifLessEqual(squares, negligible, diagonal, length));
}

template <class Layout>
void absorbBlock(double* R, double* block, size_t cols, size_t rows) {
  alignas(64) double allProducts[mostOutputs * Layout::doubles];
  sweep<Layout, false>(block, block, allProducts, cols, rows);
  for (size_t i = 0; i < cols; i++) {
    double *const row = R + i * (cols + 1) * Layout::doubles, *const products = allProducts + i * Layout::doubles;
    for (size_t part = 0; part < Layout::vectors; part++) reflectRow<Layout>(row, products, cols - i, part);
    double* const reflector = block + i * blockRows;
    sweep<Layout, true>(reflector, reflector + blockRows, products + Layout::doubles, cols - i - 1, rows);
  }
}
