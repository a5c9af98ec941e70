// The correlations of a Gaussian process, with a site in each lane.

// Choices are whole numbers, so a cap of 1 leaves only whether they differ.
template <class Place>
MADAM_INLINE Doubles differenceAlong(const Sites& sites, size_t j, const double* point, Place place) {
  const Doubles gap = place.load(sites.columns + j * sites.stride) - splat(point[j]);
  return sites.isChoice[j] ? min(gap * gap, splat(1.0)) : gap * gap;
}

struct Correlate {
  const Sites& sites;
  const double *weights, *point;
  double *correlations, *slopes;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    Doubles squared = splat(0.0);
    for (size_t j = 0; j < sites.dimension; j++) {
      squared = mulAdd(splat(weights[j]), differenceAlong(sites, j, point, place), squared);
    }
    const Doubles r = sqrt(splat(5.0) * squared), decay = exp(-r), linear = splat(1.0) + r;
    place.store(correlations, mulAdd(splat(5.0 / 3), squared, linear) * decay);
    place.store(slopes, splat(-5.0 / 6) * linear * decay);
  }
};

inline void correlate(const Sites& sites, const double* weights, const double* point, double* correlations,
                      double* slopes) {
  Correlate visitor{sites, weights, point, correlations, slopes};
  visitAll(visitor, sites.count);
}

struct SumDifferences {
  const Sites& sites;
  size_t j;
  const double *factors, *point;
  Doubles sum;

  template <class Place>
  MADAM_INLINE void visit(Place place) {
    sum = mulAdd(place.load(factors), differenceAlong(sites, j, point, place), sum);
  }
};

inline void addDifferences(const Sites& sites, const double* factors, const double* point, double* sums) {
  for (size_t j = 0; j < sites.dimension; j++) {
    SumDifferences visitor{sites, j, factors, point, splat(0.0)};
    visitAll(visitor, sites.count);
    sums[j] += first(sumLanes(visitor.sum));
  }
}
