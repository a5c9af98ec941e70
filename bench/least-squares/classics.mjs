// Problems from Moré, Garbow and Hillstrom, "Testing Unconstrained Optimization Software" (1981).
const { atan, cos, exp, PI, sin, sqrt, hypot } = Math;

/** @typedef {(x: Float64Array) => number[]} Residuals */

/**
 * @template T
 * @param {number} length
 * @param {(i: number) => T} entry Counts from 1, as the paper does.
 */
export const from1 = (length, entry) => Array.from({ length }, (_, i) => entry(i + 1));

const total = (/** @type {Iterable<number>} */ terms) => [...terms].reduce((sum, term) => sum + term, 0);

const BARD = [0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39];

/** @type {Record<string, Residuals>} */
const functions = {
  'linear, full rank': (x) => from1(45, (i) => (x[i - 1] ?? 0) - (2 * total(x)) / 45 - 1),
  'linear, rank 1': (x) => from1(35, (i) => i * total(x.map((v, j) => (j + 1) * v)) - 1),
  Rosenbrock: (x) => from1(x.length, (i) => (i % 2 ? 10 * (x[i] - x[i - 1] ** 2) : 1 - x[i - 2])),
  'helical valley': ([a, b, c]) => [
    10 * (c - 10 * (atan(b / a) / (2 * PI) + (a < 0 ? 0.5 : 0))),
    10 * (hypot(a, b) - 1),
    c,
  ],
  'Powell singular': ([a, b, c, d]) => [a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2],
  'Freudenstein and Roth': ([a, b]) => [a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((1 + b) * b - 14) * b],
  'Powell badly scaled': ([a, b]) => [1e4 * a * b - 1, exp(-a) + exp(-b) - 1.0001],
  'Brown badly scaled': ([a, b]) => [a - 1e6, b - 2e-6, a * b - 2],
  Beale: ([a, b]) => [1.5, 2.25, 2.625].map((y, i) => y - a * (1 - b ** (i + 1))),
  Bard: ([a, b, c]) => from1(15, (i) => BARD[i - 1] - a - i / ((16 - i) * b + Math.min(i, 16 - i) * c)),
  Watson: (x) => [
    ...from1(29, (i) => {
      const slope = total(x.map((v, j) => j * v * (i / 29) ** (j - 1)));
      return slope - total(x.map((v, j) => v * (i / 29) ** j)) ** 2 - 1;
    }),
    x[0],
    x[1] - x[0] ** 2 - 1,
  ],
  Box: ([a, b, c]) => from1(10, (i) => exp((-a * i) / 10) - exp((-b * i) / 10) - c * (exp(-i / 10) - exp(-i))),
  'Jennrich and Sampson': ([a, b]) => from1(10, (i) => 2 + 2 * i - exp(i * a) - exp(i * b)),
  'Brown and Dennis': ([a, b, c, d]) =>
    from1(20, (i) => (a + (i / 5) * b - exp(i / 5)) ** 2 + (c + d * sin(i / 5) - cos(i / 5)) ** 2),
  Chebyquad: (x) =>
    from1(x.length, (i) => total(x.map((v) => chebyshev(i, 2 * v - 1))) / x.length + (i % 2 ? 0 : 1 / (i * i - 1))),
  'Brown almost linear': (x) =>
    from1(x.length, (i) => (i < x.length ? x[i - 1] + total(x) - x.length - 1 : x.reduce((p, v) => p * v) - 1)),
  Wood: ([a, b, c, d]) => [
    10 * (b - a * a),
    1 - a,
    sqrt(90) * (d - c * c),
    1 - c,
    sqrt(10) * (b + d - 2),
    (b - d) / sqrt(10),
  ],
  'penalty I': (x) => [...x.map((v) => sqrt(1e-5) * (v - 1)), total(x.map((v) => v * v)) - 0.25],
  'variably dimensioned': (x) => {
    const sum = total(x.map((v, j) => (j + 1) * (v - 1)));
    return [...x.map((v) => v - 1), sum, sum * sum];
  },
  'Broyden tridiagonal': (x) => [...x.map((v, i) => (3 - 2 * v) * v - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1)],
};

/** @type {(degree: number, t: number) => number} */
function chebyshev(degree, t) {
  let [before, value] = [1, t];
  for (let k = 1; k < degree; k++) [before, value] = [value, 2 * t * value - before];
  return value;
}

const all = (/** @type {number} */ n, /** @type {number} */ value) => from1(n, () => value);
const spaced = (/** @type {number} */ n) => from1(n, (j) => j / (n + 1));

/** Each with its start, its least sum from there, and whether to start from ten times as far too. @type {[string, number[], number, boolean?][]} */
const cases = [
  ['linear, full rank', all(9, 1), 36, true],
  ['linear, rank 1', all(7, 1), (35 * 34) / (2 * 71), true],
  ['Rosenbrock', [-1.2, 1], 0, true],
  ['Rosenbrock', from1(10, (j) => (j % 2 ? -1.2 : 1)), 0],
  ['helical valley', [-1, 0, 0], 0, true],
  ['Powell singular', [3, -1, 0, 1], 0, true],
  ['Freudenstein and Roth', [0.5, -2], 48.984254, true],
  ['Powell badly scaled', [0, 1], 0],
  ['Brown badly scaled', [1, 1], 0],
  ['Beale', [1, 1], 0],
  ['Bard', [1, 1, 1], 8.214878e-3, true],
  ['Watson', all(6, 0.5), 2.28767e-3, true],
  ['Watson', all(9, 0.5), 1.39976e-6, true],
  ['Watson', all(12, 0.5), 4.72238e-10, true],
  ['Box', [0, 10, 20], 0],
  ['Jennrich and Sampson', [0.3, 0.4], 124.36219],
  ['Brown and Dennis', [25, 5, -5, -1], 85822.202, true],
  ['Chebyquad', spaced(6), 0],
  ['Chebyquad', spaced(7), 0],
  ['Chebyquad', spaced(8), 3.516874e-3],
  ['Chebyquad', spaced(9), 0],
  ['Chebyquad', spaced(10), 6.503955e-3],
  ['Brown almost linear', all(10, 0.5), 0],
  ['Wood', [-3, -1, -3, -1], 0, true],
  ['penalty I', from1(4, (j) => j), 2.249978e-5],
  ['penalty I', from1(10, (j) => j), 7.087652e-5],
  ['variably dimensioned', from1(10, (j) => 1 - j / 10), 0],
  ['Broyden tridiagonal', all(20, -1), 0, true],
];

export const classics = cases.flatMap(([name, start, least, far]) =>
  (far ? [1, 10] : [1]).map((factor) => ({
    name: `${name}, ${start.length} parameters, ${factor} × start`,
    residuals: functions[name],
    x0: start.map((value) => factor * value),
    least,
  })),
);
