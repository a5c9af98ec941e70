// The timed problem of ../peers/curves.py: two peaks on a decay.
export const FORMULA = 'y = a*exp(-k*x) + h1*exp(-((x - m1)/w1)^2) + h2*exp(-((x - m2)/w2)^2)';
export const START = { a: 90, k: 0.009, h1: 110, m1: 62, w1: 20, h2: 65, m2: 183, w2: 16 };

/** @type {(parameters: number[]) => (x: number) => number} */
export const curveOf =
  ([a, k, h1, m1, w1, h2, m2, w2]) =>
  (x) =>
    a * Math.exp(-k * x) + h1 * Math.exp(-(((x - m1) / w1) ** 2)) + h2 * Math.exp(-(((x - m2) / w2) ** 2));

/** @param {number} rows */
export function dataOf(rows) {
  const curve = curveOf([98, 0.0105, 100, 67, 23, 72, 179, 18]);
  const [x, y] = [new Float64Array(rows), new Float64Array(rows)];
  for (let i = 0; i < rows; i++) {
    x[i] = 1 + (249 * i) / (rows - 1);
    y[i] = curve(x[i]) + 2.5 * Math.sin(1e3 * i ** 1.5);
  }
  return { x, y };
}
