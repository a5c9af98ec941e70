/** @param {Float64Array} theta */
export default function rosenbrock([x, y]) {
  return 100 * (y - x * x) ** 2 + (1 - x) ** 2;
}
