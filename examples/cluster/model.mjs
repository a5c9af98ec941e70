/**
 * How badly a logistic curve misses the counts. Each worker has its own copy of this file and of the data.
 * @param {Float64Array} theta the capacity, the growth rate and the day of fastest growth
 * @param {{ counts: Float64Array }} data
 */
export default function misfit([capacity, rate, midpoint], { counts }) {
  return counts.reduce((sum, count, day) => sum + (capacity / (1 + Math.exp(rate * (midpoint - day))) - count) ** 2, 0);
}
