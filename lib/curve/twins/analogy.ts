// The twin of one group's fit, from that of another.

/** Making a point takes about as long as so many operations. */
export const POINT_COST = 500;

/** Two values that agree to this share are the same fit's. */
const SAME_VALUE = 1e-3;

export const isSameValue = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_VALUE * Math.abs(a);

/** A start for the twin of `x`, made as `twin` is from `example`: by exchanging values, or else by their ratios. */
export function likeTwin(x: Float64Array, example: Float64Array, twin: Float64Array): Float64Array {
  return twin.map((value, j) => {
    const from = example.findIndex((other) => isSameValue(Math.abs(other), Math.abs(value)));
    const k = from < 0 ? j : from;
    return (x[k] * value) / example[k];
  });
}
