// Problems beyond NIST's. Most smooth ones are from Moré, Garbow and Hillstrom, "Testing Unconstrained Optimization
// Software" (1981).
import { Random } from '../../dist/support/random.js';

/** @typedef {import('./solve.mjs').Problem} Problem */
/** @typedef {import('./solve.mjs').Loss} Loss */

const { abs, atan, cos, exp, floor, hypot, log, max, PI, round, sin, sqrt } = Math;

/** @type {(n: number, entry: (i: number) => number) => number[]} */
export const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** @type {(n: number, term: (i: number) => number) => number} */
function sum(n, term) {
  let total = 0;
  for (let i = 0; i < n; i++) total += term(i);
  return total;
}

/** @type {(residuals: (x: Float64Array) => number[]) => Loss} */
const squares = (residuals) => (x) => residuals(x).reduce((total, r) => total + r * r, 0);

/** @type {(name: string, x0: number[], goal: number, loss: Loss, more?: Partial<Problem>) => Problem} */
const problem = (name, x0, goal, loss, more) => ({ name, x0, goal, loss, ...more });

/** @type {Loss} */
const rosenbrock = (x) => sum(x.length - 1, (i) => 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2);
/** @type {Loss} */
const bowl = (x) => sum(x.length, (i) => (1 + (i % 3)) * (x[i] - 1 - (i % 4) / 2) ** 2);
/** @type {Loss} */
const valley = (x) => sum(x.length, (i) => sum(i + 1, (j) => x[j] - 1 - (j % 3)) ** 2);
const zeros = (/** @type {number} */ n) => list(n, () => 0);
const box = (/** @type {number} */ n, /** @type {(number | null)[]} */ pair) => ({ bounds: zeros(n).map(() => pair) });

/** @type {(seed: number, n: number) => Loss} */
export function shiftedAckley(seed, n) {
  const random = new Random(seed, 1e6);
  const shift = list(n, () => 10 * random.normal());
  return (x) => {
    const distance = sqrt(sum(n, (i) => (x[i] - shift[i]) ** 2) / n);
    return 20 + Math.E - 20 * exp(-0.2 * distance) - exp(sum(n, (i) => cos(2 * PI * (x[i] - shift[i]))) / n);
  };
}

// prettier-ignore
const classics = () => [
  problem('Rosenbrock', [-1.2, 1], 1e-10, rosenbrock),
  problem('Freudenstein-Roth', [0.5, -2], 48.9843, squares(([a, b]) => [a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((b + 1) * b - 14) * b])),
  problem('Powell badly scaled', [0, 1], 1e-10, squares(([a, b]) => [1e4 * a * b - 1, exp(-a) + exp(-b) - 1.0001])),
  problem('Brown badly scaled', [1, 1], 1e-10, squares(([a, b]) => [a - 1e6, b - 2e-6, a * b - 2])),
  problem('Beale', [1, 1], 1e-10, squares(([a, b]) => [1.5, 2.25, 2.625].map((y, i) => y - a * (1 - b ** (i + 1))))),
  problem('Jennrich-Sampson', [0.3, 0.4], 124.363, squares(([a, b]) => list(10, (i) => 4 + 2 * i - exp((i + 1) * a) - exp((i + 1) * b)))),
  problem('Helical valley', [-1, 0, 0], 1e-10, squares(([a, b, c]) => [10 * (c - 10 * (atan(b / a) / (2 * PI) + (a < 0 ? 0.5 : 0))), 10 * (hypot(a, b) - 1), c])),
  problem('Gulf', [5, 2.5, 0.15], 1e-10, squares(([a, b, c]) => list(20, (i) => exp(-(abs(25 + (-50 * log((i + 1) / 100)) ** (2 / 3) - b) ** c) / a) - (i + 1) / 100))),
  problem('Box', [0, 10, 20], 1e-10, squares(([a, b, c]) => list(10, (i) => exp((-a * (i + 1)) / 10) - exp((-b * (i + 1)) / 10) - c * (exp(-(i + 1) / 10) - exp(-i - 1))))),
  problem('Powell singular', [3, -1, 0, 1], 1e-10, squares(([a, b, c, d]) => [a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2])),
  problem('Wood', [-3, -1, -3, -1], 1e-10, squares(([a, b, c, d]) => [10 * (b - a * a), 1 - a, sqrt(90) * (d - c * c), 1 - c, sqrt(10) * (b + d - 2), (b - d) / sqrt(10)])),
  problem('Brown-Dennis', [25, 5, -5, -1], 85822.3, squares(([a, b, c, d]) => list(20, (i) => (i + 1) / 5).map((t) => (a + t * b - exp(t)) ** 2 + (c + d * sin(t) - cos(t)) ** 2))),
  problem('Biggs', [1, 2, 1, 1, 1, 1], 5.6557e-3, squares((x) => list(13, (i) => (i + 1) / 10).map((t) => x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) - exp(-t) + 5 * exp(-10 * t) - 3 * exp(-4 * t)))),
  problem('Watson', zeros(9), 1.3999e-6, squares((x) => [x[0], x[1] - x[0] ** 2 - 1, ...list(29, (i) => (i + 1) / 29).map((t) => sum(8, (j) => (j + 1) * x[j + 1] * t ** j) - sum(9, (j) => x[j] * t ** j) ** 2 - 1)])),
  problem('Penalty', list(10, (i) => i + 1), 7.0884e-5, (x) => 1e-5 * sum(10, (i) => (x[i] - 1) ** 2) + (sum(10, (i) => x[i] ** 2) - 0.25) ** 2),
  problem('Variably dimensioned', list(10, (i) => 0.9 - i / 10), 1e-10, squares((x) => [...x.map((v) => v - 1), ...[1, 2].map((power) => sum(10, (i) => (i + 1) * (x[i] - 1)) ** power)])),
  problem('Brown almost linear', list(10, () => 0.5), 1e-10, squares((x) => [...list(9, (i) => x[i] + sum(10, (j) => x[j]) - 11), x.reduce((p, v) => p * v) - 1])),
];

// prettier-ignore
const awkwardStarts = () => [
  problem('Bowl in 1', [0], 1e-12, bowl),
  problem('Bowl in 10', zeros(10), 1e-12, bowl),
  problem('From near 0', [1e-12, 1], 1e-10, rosenbrock),
  problem('From far off', [1e8, -1e7, 3], 1e-10, valley),
  problem('Mixed units from 0', zeros(3), 1e-10, squares(([a, b, c]) => [a / 1e6 - 3, b * 1e6 - 2 + a / 1e7, c - 1 + b * 1e5])),
  problem('Narrow well at 1e9', [1e9, 1], -1 + 1e-8, ([a, b]) => -exp(-(((a - 1e9 - 40) / 50) ** 2) - (b - 2) ** 2)),
  problem('Large constant', [-1.2, 1], 1e9 + 1e-4, (x) => 1e9 + rosenbrock(x)),
  problem('Tiny loss', [-1.2, 1], 1e-40, (x) => 1e-30 * rosenbrock(x)),
  problem('From a saddle', [0, 0], 1e-10, ([a, b]) => (a * b - 1) ** 2),
  problem('From a maximum', zeros(3), 1e-10, (x) => sum(3, (i) => (x[i] ** 2 - 1) ** 2)),
  problem('Unused parameter', [0, 0, 5], 1e-10, (x) => rosenbrock(x.subarray(0, 2))),
  problem('Quartic', [1, 2, 3], 1e-12, (x) => sum(3, (i) => x[i] ** 4)),
  problem('Exponential', [50, -40], 4 + 1e-9, ([a, b]) => exp(a) + exp(-a) + exp(b) + exp(-b)),
];

// prettier-ignore
const fenced = () => [
  problem('Rosenbrock, one bound', [-1.2, 1], 0.25 + 1e-9, rosenbrock, { bounds: [[-2, 0.5], [null, null]] }),
  problem('Corner', list(5, () => 0.2), 6.75 + 1e-9, bowl, box(5, [0, 1])),
  problem('From a corner', zeros(6), 1e-10, rosenbrock, box(6, [0, 3])),
  problem('Wide box', [1e-3, 1e-3, 1e-3], 1e-10, valley, box(3, [-1e6, 1e6])),
  problem('Non-negative in 30', list(30, () => 1), 15 + 1e-8, (x) => sum(15, (i) => (x[2 * i] + 1) ** 2 + 50 * (x[2 * i + 1] - 2 - sum(i + 1, (j) => x[2 * j])) ** 2), box(30, [0, null])),
  problem('Entropy', list(4, () => 0.9), -4 / Math.E + 1e-9, (x) => sum(4, (i) => x[i] * log(x[i])), box(4, [0, 1])),
  problem('Logarithms', [30, 0.001], 2 + 1e-9, ([a, b]) => a - log(a) + b - log(b)),
  problem('NaN outside a disc', [-1.2, 1], 1e-10, (x) => (hypot(x[0], x[1]) > 1.6 ? NaN : rosenbrock(x))),
  problem('Minimum on a wall', [0, 0], 2 + 1e-5, ([a, b]) => (a + b > 2 ? Infinity : (a - 3) ** 2 + (b - 1) ** 2)),
  problem('NaN at the start', [0, 0], 1e-10, ([a, b]) => (a / b - 2) ** 2 + (b - 1) ** 2 * (a - 2) ** 2 + (abs(b) - 1) ** 2),
];

// prettier-ignore
const rough = () => [
  problem('Kink in 1', [0], 1e-7, ([a]) => abs(a - 3)),
  problem('Kinks in 8', zeros(8), 1e-6, (x) => sum(8, (i) => abs(x[i] - i - 0.7))),
  problem('Largest error', zeros(5), 1e-6, (x) => max(...x.map((v, i) => abs(v - i - 0.7)))),
  problem('Kinked Rosenbrock', [-1.2, 1], 1e-5, ([a, b]) => 10 * abs(b - a * a) + abs(1 - a)),
  problem('Least deviations', [1, 1, 1], 5 + 1e-5, ([a, b, c]) => sum(21, (i) => abs(a + (b * i) / 5 + c * sin(i) - 2 - 0.6 * i + 3 * sin(i) - (i === 10 ? 5 : 0)))),
  problem('Cone', [3, -2, 1, 5], 1e-6, (x) => sqrt(valley(x))),
  problem('Six decimals', [0], 1e-6, ([a]) => round((a - 3) ** 2 * 1e6) / 1e6),
  problem('Rosenbrock, four decimals', [-1.2, 1], 1e-3, (x) => round(rosenbrock(x) * 1e4) / 1e4),
  problem('Valley, six digits', zeros(6), 1.0001, (x) => Number((1 + valley(x)).toPrecision(6))),
  problem('Single precision', [-1.2, 1], 1e-8, (x) => Math.fround(rosenbrock(x.map(Math.fround)))),
  problem('Whole numbers', zeros(5), 0, (x) => sum(5, (i) => (floor(x[i]) - 3 * i + 4) ** 2)),
  problem('Ripples', [4, -3], 1e-3, (x) => bowl(x) + 1e-4 * sin(1e5 * x[0]) * cos(7e4 * x[1])),
];

function noisy(seed = 1) {
  const random = new Random(seed, 1e6);
  /** @type {(name: string, x0: number[], goal: number, truth: Loss, blur: (f: number) => number) => Problem} */
  const blurred = (name, x0, goal, truth, blur) => problem(name, x0, goal, (x) => blur(truth(x)), { truth });
  const plus = (/** @type {number} */ size) => (/** @type {number} */ f) => f + size * random.normal();
  const shots = (/** @type {number} */ p) => sum(1024, () => Number(random.uniform() < p)) / 1024;
  return [
    blurred('Bowl ± 0.01', zeros(4), 0.05, bowl, plus(0.01)),
    blurred('Bowl ± 1', zeros(4), 3, bowl, plus(1)),
    blurred('Valley in 20 ± 0.01', zeros(20), 0.2, valley, plus(0.01)),
    blurred('Rosenbrock ± 1e-6', [-1.2, 1], 1e-4, rosenbrock, plus(1e-6)),
    blurred('Rosenbrock ± 0.01', [-1.2, 1], 0.1, rosenbrock, plus(0.01)),
    blurred('Valley ± 5%', zeros(5), 1e-4, valley, (f) => f * (1 + 0.05 * random.normal())),
    blurred('Shots', [0.3, 0.2, 0.1], 0.13, (x) => 0.1 + 0.8 * sum(3, (i) => sin((x[i] - 2) / 2) ** 2 / 3), shots),
  ];
}

// prettier-ignore
const large = () => [
  problem('Rosenbrock in 30', zeros(30), 1e-8, rosenbrock),
  problem('Valley in 60', zeros(60), 1e-8, valley),
  problem('Bowl in 500', zeros(500), 1e-8, bowl),
  problem('Ellipsoid in 200', list(200, () => 1), 1e-8, (x) => sum(200, (i) => 1e6 ** (i / 199) * (x[i] - 0.3) ** 2)),
  problem('Rosenbrock pairs in 200', list(200, (i) => (i % 2 ? 1 : -1.2)), 1e-8, (x) => sum(100, (i) => 100 * (x[2 * i + 1] - x[2 * i] ** 2) ** 2 + (1 - x[2 * i]) ** 2)),
  problem('Broyden in 300', list(300, () => -1), 1e-8, squares((x) => list(300, (i) => (3 - 2 * x[i]) * x[i] - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1))),
  problem('Chain on a floor in 150', list(150, () => 1), 75 + 1e-6, (x) => sum(75, (i) => (x[2 * i] + 1) ** 2 + 10 * (x[2 * i + 1] - 2 - x[2 * i] - x[(2 * i + 2) % 150]) ** 2), box(150, [0, null])),
];

/** Each call makes its problems afresh, so that noisy ones repeat. @type {Record<string, (seed?: number) => Problem[]>} */
export const families = {
  'Moré, Garbow and Hillstrom': classics,
  'awkward starts and scales': awkwardStarts,
  'bounds and NaN regions': fenced,
  'kinks and steps': rough,
  noise: noisy,
  '30 to 500 parameters': large,
};
