// Simulated batches. One start suits all the groups of each, as a loop of SciPy's needs.
import { Random } from '../../dist/support/random.js';

/**
 * @typedef {object} Kind
 * @property {string} formula - In the syntax of both curveFit and NumPy.
 * @property {Float64Array} x
 * @property {Record<string, [start: number, least: number, most: number]>} parameters - Drawn evenly by ratio.
 * @property {(x: number, values: number[]) => number} curve
 * @property {number} noise
 */

/** @type {(length: number, first: number, last: number) => Float64Array} */
const spaced = (length, first, last) =>
  Float64Array.from({ length }, (_, i) => first + ((last - first) * i) / (length - 1));

/** @type {Kind} */
const PEAK = {
  formula: 'a*exp(-(x - m)**2/(2*s**2)) + c',
  x: spaced(32, 0, 31),
  parameters: { a: [100, 50, 150], m: [15.5, 13, 18], s: [3, 2, 4], c: [10, 5, 15] },
  curve: (x, [a, m, s, c]) => a * Math.exp(-((x - m) ** 2) / (2 * s ** 2)) + c,
  noise: 3,
};

/** @type {Kind} */
const DECAY = {
  formula: 'a*exp(-k*x) + c',
  x: spaced(32, 0, 10),
  parameters: { a: [100, 50, 150], k: [0.6, 0.3, 1.2], c: [10, 5, 15] },
  curve: (x, [a, k, c]) => a * Math.exp(-k * x) + c,
  noise: 2,
};

/** @type {Record<string, Kind>} */
export const ALIKE = {
  'Gaussian peak, 32 rows': PEAK,
  'decay, 32 rows': DECAY,
  'dose-response, 12 rows': {
    formula: 'bottom + (top - bottom)/(1 + (ec50/x)**hill)',
    x: spaced(12, -3, 3).map((power) => 10 ** power),
    parameters: { bottom: [5, 2, 10], top: [100, 80, 120], ec50: [1, 0.2, 5], hill: [1, 0.7, 1.4] },
    curve: (x, [bottom, top, ec50, hill]) => bottom + (top - bottom) / (1 + (ec50 / x) ** hill),
    noise: 2,
  },
};

/** Groups that no one start would suit. @type {Record<string, Kind>} */
export const UNLIKE = {
  'a peak anywhere': { ...PEAK, parameters: { a: [100, 30, 300], m: [15.5, 2, 29], s: [3, 1, 4], c: [10, 5, 15] } },
  'a rate over three decades': {
    ...DECAY,
    x: spaced(32, -2, 3).map((power) => 10 ** power),
    parameters: { ...DECAY.parameters, k: [0.3, 0.01, 10] },
  },
};

/** @type {(kind: Kind) => Record<string, number>} */
export const startOf = ({ parameters }) =>
  Object.fromEntries(Object.entries(parameters).map(([name, [start]]) => [name, start]));

/**
 * @param {Kind} kind
 * @param {number} rows - The number of groups.
 * @param {number} blank - The share of them whose first parameter is 0.
 */
export function simulate({ x, parameters, curve, noise }, rows, blank = 0) {
  const [random, cols] = [new Random(1), x.length];
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const values = Object.values(parameters).map(([, least, most]) => least * (most / least) ** random.uniform());
    if (random.uniform() < blank) values[0] = 0;
    for (let j = 0; j < cols; j++) data[i * cols + j] = curve(x[j], values) + noise * random.normal();
  }
  return { x, y: { data, rows, cols } };
}
