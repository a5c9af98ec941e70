// Measures and rescales the columns of a matrix, one row at a time.

struct Widen {
  const double* row;
  double* least;
  double* most;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    const Doubles value = place.load(row);
    place.store(least, min(place.load(least), value));
    place.store(most, max(place.load(most), value));
  }
};

inline void widen(const double* row, double* least, double* most, size_t count) {
  Widen visitor{row, least, most};
  visitAll(visitor, count);
}

struct Rescale {
  double* row;
  const double* shift;
  const double* scale;
  Halves<double> sums;
  double* squares;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    const Doubles value = (place.load(row) - place.load(shift)) * place.load(scale);
    place.store(row, value);
    place.store(squares, mulAdd(value, value, place.load(squares)));
    PreciseSum sum = PreciseSum::load(place, sums);
    sum.add(value, splat(0.0));
    sum.store(place, sums);
  }
};

inline void rescale(double* row, const double* shift, const double* scale, Halves<double> sums, double* squares,
                    size_t count) {
  Rescale visitor{row, shift, scale, sums, squares};
  visitAll(visitor, count);
}
