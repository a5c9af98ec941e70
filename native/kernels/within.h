template <class T>
bool allWithin(const T* x, size_t count, T limit) {
  constexpr size_t width = Vec<T>::width, chains = 4;
  const Vec<T> most = splat(limit), one = splat(T(1));
  // A lane turns to 1 at its first offender, and stays so.
  Vec<T> seen[chains] = {};
  size_t i = 0;
  for (; i + chains * width <= count; i += chains * width) {
    MADAM_UNROLL
    for (size_t c = 0; c < chains; c++) seen[c] = ifLessEqual(abs(Whole{i + c * width}.load(x)), most, seen[c], one);
  }
  for (; i < count; i += width) {
    const Partial place{i, count - i < width ? count - i : width};
    seen[0] = ifLessEqual(abs(place.load(x)), most, seen[0], one);
  }
  return first(sumLanes((seen[0] + seen[1]) + (seen[2] + seen[3]))) == 0;
}
