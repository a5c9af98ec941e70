// The two updates that orthogonal factorizations are made of, beside the products in least_squares.h.

struct AddMultiple {
  double* column;
  const double* v;
  Doubles factor;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    place.store(column, mulAdd(factor, place.load(v), place.load(column)));
  }
};

inline void addOuter(double* columns, size_t count, size_t stride, const double* factors, const double* v,
                     size_t length) {
  for (size_t j = 0; j < count; j++) {
    AddMultiple visitor{columns + j * stride, v, splat(factors[j])};
    visitAll(visitor, length);
  }
}

inline void rotateStrip(double* strip, const Rotation* turn, const Rotation* last) {
  for (; turn != last; turn++) {
    double* const left = strip + turn->at * stripRows;
    double* const right = left + stripRows;
    const Doubles cosine = splat(turn->cos), sine = splat(turn->sin), minusSine = -sine;
    MADAM_UNROLL
    for (size_t i = 0; i < stripRows; i += Doubles::width) {
      const Doubles a = Whole{i}.load(left), b = Whole{i}.load(right);
      Whole{i}.store(left, mulAdd(cosine, a, sine * b));
      Whole{i}.store(right, mulAdd(minusSine, a, cosine * b));
    }
  }
}
