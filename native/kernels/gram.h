// A block of a Gram matrix, in tiles that stay in registers for the depth of a panel.

struct RoundedTile {
  static constexpr size_t rows = Doubles::width == 8 ? 8 : 4, vectors = 3;
  Doubles sum;

  MADAM_INLINE void addProduct(Doubles a, Doubles b) { sum = mulAdd(a, b, sum); }
  MADAM_INLINE void addTo(Whole place, Halves<double> to) const { place.store(to.hi, place.load(to.hi) + sum); }
};

struct PreciseTile {
  static constexpr size_t rows = 4, vectors = 1;
  PreciseSum sum;

  MADAM_INLINE void addProduct(Doubles a, Doubles b) { sum.addProduct(a, b); }
  MADAM_INLINE void addTo(Whole place, Halves<double> to) const {
    PreciseSum total = PreciseSum::load(place, to);
    total.add(sum.hi, sum.lo);
    total.store(place, to);
  }
};

template <class Tile>
MADAM_INLINE void gramTile(const GramPanel& panel, size_t row, size_t col) {
  constexpr size_t width = Doubles::width, vectors = Tile::vectors;
  const size_t stride = panel.stride;
  Tile cells[Tile::rows][vectors] = {};
  for (size_t k = 0; k < panel.depth; k++) {
    Doubles right[vectors];
    MADAM_UNROLL
    for (size_t v = 0; v < vectors; v++) right[v] = Whole{k * stride + col + v * width}.load(panel.right);
    MADAM_UNROLL
    for (size_t r = 0; r < Tile::rows; r++) {
      const Doubles left = splat(panel.left[k * stride + row + r]);
      MADAM_UNROLL
      for (size_t v = 0; v < vectors; v++) cells[r][v].addProduct(left, right[v]);
    }
  }
  const Halves<double> sum = panel.sum;
  MADAM_UNROLL
  for (size_t r = 0; r < Tile::rows; r++) {
    MADAM_UNROLL
    for (size_t v = 0; v < vectors; v++) cells[r][v].addTo(Whole{(row + r) * stride + col + v * width}, sum);
  }
}

template <class Tile>
void gramTiles(const GramPanel& panel) {
  constexpr size_t cols = Tile::vectors * Doubles::width;
  static_assert(gramPadding % cols == 0 && gramPadding % Tile::rows == 0);
  for (size_t col = 0; col < panel.cols; col += cols) {
    const size_t top = panel.left == panel.right ? col - col % Tile::rows : 0;
    for (size_t row = top; row < panel.rows; row += Tile::rows) gramTile<Tile>(panel, row, col);
  }
}

inline void gram(const GramPanel& panel) {
  panel.sum.lo ? gramTiles<PreciseTile>(panel) : gramTiles<RoundedTile>(panel);
}
