/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Half the range, as a percentage of the median.
 * @param {number[]} values
 */
export const spread = (values) => (50 * (Math.max(...values) - Math.min(...values))) / median(values);
