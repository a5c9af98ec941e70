/**
 * The slopes in coordinate `j` of a function that costs nothing, by a central difference between two values of it. An
 * output that is not finite at one of them gets a one-sided difference, and one that does not move has a slope of 0.
 */
export function centralSlopes(
  compute: (x: Float64Array) => Float64Array,
  x: Float64Array,
  j: number,
  ends: readonly number[],
): Float64Array {
  const sides = ends.map((end) => ({ end, values: compute(x.with(j, end)) }));
  let here: { end: number; values: Float64Array } | undefined;
  return sides[0].values.map((_, i) => {
    const [a, b] = sides.map((side) =>
      Number.isFinite(side.values[i]) ? side : (here ??= { end: x[j], values: compute(x) }),
    );
    return (a.values[i] - b.values[i]) / (a.end - b.end) || 0;
  });
}
