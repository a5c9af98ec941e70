// Everyday fits, in the units that their data come in, from the starts that people type when they have no guess.
import { Random } from '../../dist/support/random.js';
import { list } from './problems.mjs';

/** @typedef {import('./solve.mjs').Problem} Problem */
/** @typedef {(p: ArrayLike<number>, x: number) => number} Curve */
/** @typedef {(X: number, Y: number, u: () => number) => number[]} Truth */

const { exp, sqrt, tanh } = Math;

/**
 * Each has a curve, and parameters for data whose x reach X and whose y are of size Y. `u` draws a number near 1.
 * @type {Record<string, [Curve, Truth]>}
 */
// prettier-ignore
const models = {
  logistic: [(p, x) => 1 / (1 + exp(-p[1] * (x - p[0]))), (X, _, u) => [0.6 * X * u(), (12 * u()) / X]],
  'scaled logistic': [(p, x) => p[2] / (1 + exp(-p[1] * (x - p[0]))), (X, Y, u) => [0.6 * X * u(), (10 * u()) / X, Y]],
  decay: [(p, x) => p[0] * exp(-p[1] * x) + p[2], (X, Y, u) => [Y, (3 * u()) / X, 0.2 * Y * u()]],
  growth: [(p, x) => p[0] + p[1] * (exp(p[2] * x) - 1), (X, Y, u) => [-Y * u(), 0.01 * Y, (6 * u()) / X]],
  saturation: [(p, x) => p[0] * (1 - exp(-p[1] * x)), (X, Y, u) => [Y, (3 * u()) / X]],
  'Michaelis-Menten': [(p, x) => (p[0] * x) / (p[1] + x), (X, Y, u) => [Y, 0.3 * X * u()]],
  'power law': [(p, x) => p[0] * x ** p[1], (X, Y, u) => [Y / X ** 1.6, 1.6 * sqrt(u())]],
  peak: [(p, x) => p[0] * exp(-(((x - p[1]) / p[2]) ** 2)), (X, Y, u) => [Y, 0.6 * X * u(), 0.15 * X * u()]],
  Arrhenius: [(p, x) => p[0] * exp(-p[1] / x), (X, Y, u) => [20 * Y, 3 * X * u()]],
  'soft limit': [(p, x) => p[0] * tanh(p[1] * x) + p[2], (X, Y, u) => [Y, (2 * u()) / X, -0.3 * Y * u()]],
};

/** The data's scatter, as a share of their size. */
const SCATTER = 0.01;

/**
 * A fit is right if it is as good as the parameters that made the data.
 * @param {'ones' | 'zeros' | 'wrong units'} kind
 * @param {number} seed
 * @returns {Problem[]}
 */
export function carelessFits(kind, seed) {
  const random = new Random(seed, 2e6);
  return Object.entries(models).map(([name, [curve, make]]) => {
    const [X, Y] = [10 ** (5 * random.uniform() - 1), 10 ** (6 * random.uniform() - 2)];
    const truth = make(X, Y, () => 0.75 + random.uniform() / 2);
    const x = list(15, (i) => X * (0.2 + (0.8 * i) / 14));
    const size = Math.max(...x.map((at) => Math.abs(curve(truth, at))));
    const y = x.map((at) => curve(truth, at) + SCATTER * size * random.normal());
    const loss = (/** @type {ArrayLike<number>} */ p) =>
      y.reduce((sum, seen, i) => sum + (curve(p, x[i]) - seen) ** 2, 0);
    const wrong = random.below(truth.length);
    const factor = 1000 ** random.sign();
    const x0 = truth.map(
      (value, i) => ({ ones: 1, zeros: 0, 'wrong units': i === wrong ? factor * value : value })[kind],
    );
    return { name: `${name} from ${kind} (${seed})`, loss, x0, goal: loss(truth) };
  });
}

/**
 * Smooth valleys under noise that has heavy tails, or that grows with the loss. A run is right within a few times the
 * noise's scale at the minimum.
 * @param {'heavy tails' | 'growing noise'} kind
 * @param {number} seed
 * @returns {Problem[]}
 */
export function wildNoise(kind, seed) {
  const random = new Random(seed, 3e6);
  const student = (/** @type {number} */ freedom) =>
    random.normal() / sqrt(list(freedom, () => random.normal() ** 2).reduce((a, b) => a + b) / freedom);
  return [2, 3, 4, 6].map((n, k) => {
    const best = list(n, () => 3 * random.normal());
    const rows = list(n + 2, () => 0).map(() => list(n, () => random.normal()));
    const truth = (/** @type {Float64Array} */ x) =>
      rows.reduce((sum, row) => sum + row.reduce((along, entry, i) => along + entry * (x[i] - best[i]), 0) ** 2, 1);
    const loss =
      kind === 'heavy tails'
        ? (/** @type {Float64Array} */ x) => truth(x) + 0.01 * student(1 + (k % 3))
        : (/** @type {Float64Array} */ x) => truth(x) * (1 + 0.02 * random.normal());
    return { name: `${kind} in ${n} (${seed})`, loss, truth, x0: list(n, () => k % 2), goal: 1.15 };
  });
}

/**
 * Fits by least absolute deviations and by the least largest error, whose minima are vertices of many kinks.
 * @param {number} seed
 * @returns {Problem[]}
 */
export function kinkedFits(seed) {
  const random = new Random(seed, 4e6);
  return [2, 3, 4, 5].flatMap((n) => {
    const best = list(n, () => 3 * random.normal());
    const rows = list(3 * n, () => 0).map(() => list(n, () => random.normal()));
    const errors = (/** @type {Float64Array} */ x) =>
      rows.map((row) => Math.abs(row.reduce((along, entry, i) => along + entry * (x[i] - best[i]), 0)));
    const common = { x0: list(n, () => 1), goal: 2 + 1e-5 };
    return [
      { ...common, name: `deviations in ${n} (${seed})`, loss: (x) => errors(x).reduce((a, b) => a + b, 2) },
      { ...common, name: `largest error in ${n} (${seed})`, loss: (x) => 2 + Math.max(...errors(x)) },
    ];
  });
}

/** @type {(seeds: number[]) => Problem[]} */
export const carelessFamily = (seeds) =>
  seeds.flatMap((seed) =>
    /** @type {const} */ (['ones', 'zeros', 'wrong units']).flatMap((kind) => carelessFits(kind, seed)),
  );

/** @type {(seeds: number[]) => Problem[]} */
export const wildFamily = (seeds) =>
  seeds.flatMap((seed) => [...wildNoise('heavy tails', seed), ...wildNoise('growing noise', seed)]);
