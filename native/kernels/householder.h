// Updates a QR factorization by a block of rows, with one Householder reflection for each column. Normal equations
// would be quicker, but would lose half the digits, and with them any fit to dates or years.

// The block's part of a reflection is subtracted from `count` columns that start at `next`, each times its weight.
// In the same sweep each weight is replaced by its column's product with `pivot`, which the next reflection needs.
template <size_t count>
MADAM_INLINE void reflectColumns(const double* reflector, const double* pivot, double* next, double* weights,
                                 size_t rows) {
  Doubles factors[count], sums[count] = {};
  MADAM_UNROLL
  for (size_t j = 0; j < count; j++) factors[j] = splat(-weights[j]);
  for (size_t i = 0; i < rows; i += Doubles::width) {
    const Doubles along = Whole{i}.load(reflector);
    Doubles entries[count];
    MADAM_UNROLL
    for (size_t j = 0; j < count; j++) {
      const Whole place{j * blockRows + i};
      entries[j] = mulAdd(factors[j], along, place.load(next));
      place.store(next, entries[j]);
    }
    // Loaded last, since the pivot may be the first of these columns.
    const Doubles across = Whole{i}.load(pivot);
    MADAM_UNROLL
    for (size_t j = 0; j < count; j++) sums[j] = mulAdd(entries[j], across, sums[j]);
  }
  MADAM_UNROLL
  for (size_t j = 0; j < count; j++) weights[j] = first(sumLanes(sums[j]));
}

// The same for any number of columns, of which the first is the pivot.
inline void reflect(const double* reflector, double* columns, double* weights, size_t cols, size_t rows) {
  size_t j = 0;
  for (; j + 4 <= cols; j += 4) reflectColumns<4>(reflector, columns, columns + j * blockRows, weights + j, rows);
  double* const rest = columns + j * blockRows;
  if (cols - j == 3) reflectColumns<3>(reflector, columns, rest, weights + j, rows);
  if (cols - j == 2) reflectColumns<2>(reflector, columns, rest, weights + j, rows);
  if (cols - j == 1) reflectColumns<1>(reflector, columns, rest, weights + j, rows);
}

inline void absorbBlock(double* R, double* block, size_t cols, size_t rows) {
  // Below this, squares have lost digits to underflow.
  constexpr double negligible = 0x1p-960;
  double products[mostOutputs];
  for (size_t j = 0; j < cols; j++) products[j] = 0;
  reflect(block, block, products, cols, rows);
  for (size_t i = 0; i < cols; i++) {
    double* const row = R + i * cols;
    if (products[i] < negligible) {
      for (size_t j = i + 1; j < cols; j++) products[j] = 0;
    } else {
      const double length = std::sqrt(row[i] * row[i] + products[i]), head = row[i] + length;
      const double scale = 1 / (length * head);
      for (size_t j = i + 1; j < cols; j++) {
        products[j] = (head * row[j] + products[j]) * scale;
        row[j] = products[j] * head - row[j];
      }
      row[i] = length;
    }
    reflect(block + i * blockRows, block + (i + 1) * blockRows, products + i + 1, cols - i - 1, rows);
  }
}
