template <class T>
bool allWithin(const T* x, size_t count, T limit) {
  // Four streams, a quarter of the array each, arrive from memory faster than one.
  constexpr size_t width = Vec<T>::width, streams = 4;
  const size_t quarter = count / (streams * width) * width;
  const Vec<T> most = splat(limit), one = splat(T(1));
  // A lane turns to 1 at its first offender, and stays so.
  Vec<T> seen[streams] = {};
  for (size_t i = 0; i < quarter; i += width) {
    MADAM_UNROLL
    for (size_t k = 0; k < streams; k++) {
      const Whole place{i + k * quarter};
      fetchAheadOfScan(x + place.at);
      seen[k] = ifLessEqual(abs(place.load(x)), most, seen[k], one);
    }
  }
  for (size_t i = streams * quarter; i < count; i += width) {
    const Partial place{i, count - i < width ? count - i : width};
    seen[0] = ifLessEqual(abs(place.load(x)), most, seen[0], one);
  }
  return first(sumLanes((seen[0] + seen[1]) + (seen[2] + seen[3]))) == 0;
}
