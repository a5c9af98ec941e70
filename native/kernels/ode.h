// The arithmetic of a step, with a slope in each lane.

inline void combineVectors(double* out, const double* base, const double* vectors, const double* weights, size_t count,
                           size_t length) {
  constexpr size_t width = Doubles::width, parts = laneCount / width;
  for (size_t at = 0; at < length; at += laneCount) {
    Doubles sums[parts] = {};
    for (size_t k = 0; k < count; k++) {
      MADAM_UNROLL
      for (size_t i = 0; i < parts; i++) {
        sums[i] = mulAdd(splat(weights[k]), Whole{at + i * width}.load(vectors + k * length), sums[i]);
      }
    }
    MADAM_UNROLL
    for (size_t i = 0; i < parts; i++) {
      const Whole place{at + i * width};
      place.store(out, base ? place.load(base) + sums[i] : sums[i]);
    }
  }
}

inline void operateOnRows(double* to, const double* from, const Entry* entries, const double* factors, size_t count,
                          size_t width) {
  for (size_t at = 0; at < width; at += laneCount) {
    for (size_t k = 0; k < count; k++) {
      const auto [row, col] = entries[k];
      const Doubles factor = splat(factors[k]);
      MADAM_UNROLL
      for (size_t i = 0; i < laneCount; i += Doubles::width) {
        const Whole target{row * width + at + i}, source{col * width + at + i};
        target.store(to, mulAdd(factor, source.load(from), target.load(to)));
      }
    }
  }
}
