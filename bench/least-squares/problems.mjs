import { Random } from '../../dist/support/random.js';
import { classics, from1 } from './classics.mjs';
import { regressions } from './nist.mjs';

const { exp, sin, sqrt, log, tanh } = Math;

/**
 * A problem is solved where the squares of `truth`, which is `residuals` without their noise, add up to `goal` or less.
 * @typedef {import('./classics.mjs').Residuals} Residuals
 * @typedef {{ name: string, residuals: Residuals, truth?: Residuals, x0: number[], goal: number, bounds?: (number | null)[][] }} Problem
 */

export const sumOfSquares = (/** @type {number[]} */ r) => r.reduce((sum, value) => sum + value * value, 0);

/**
 * NIST's regressions, with the goals of peers/curves.py.
 * @param {{ noise?: number, jostle?: number, seed?: number, digits?: number }} [how] The model's relative noise, how far
 *   to move the starts, and the digits to which the model is rounded.
 * @returns {Problem[]}
 */
export function nist({ noise = 0, jostle = 0, seed = 1, digits } = {}) {
  return regressions().map(({ name, predict, y, x0, rss }, k) => {
    const random = new Random(seed, k);
    const blur = (/** @type {number} */ value) =>
      digits ? Number(value.toPrecision(digits)) : value * (1 + noise * random.normal());
    const blurred = sumOfSquares(y) * (digits ? 10 ** (1 - digits) : noise) ** 2;
    return {
      name,
      residuals: (b) => predict(b).map((value, i) => blur(value) - y[i]),
      truth: (b) => predict(b).map((value, i) => value - y[i]),
      x0: x0.map((value) => value * exp(jostle * random.normal())),
      goal: blurred > 0 ? 2 * rss + blurred : rss * (1 + 1e-4) + 1e-12,
    };
  });
}

/** @typedef {(residual: number, x: Float64Array, random: Random) => number} Blur */

/**
 * The classics, to be brought within `share` of the way from the start's sum to the least (Moré and Wild, 2009).
 * @param {number} share
 * @param {Blur} [blur]
 * @returns {Problem[]}
 */
function classic(share, blur = (residual) => residual) {
  return classics.map(({ name, residuals, x0, least }, k) => {
    const random = new Random(2, k);
    return {
      name,
      residuals: (x) => residuals(x).map((residual) => blur(residual, x, random)),
      truth: residuals,
      x0,
      goal: least * (1 + share) + share * (sumOfSquares(residuals(Float64Array.from(x0))) - least),
    };
  });
}

/** Noise that repeats itself, and is smooth from close up. @type {Blur} */
function ripple(residual, x) {
  const sizes = x.map(Math.abs);
  const wave = 0.9 * sin(100 * sizes.reduce((a, b) => a + b)) * Math.cos(100 * Math.max(...sizes));
  const t = wave + 0.1 * Math.cos(Math.hypot(...x));
  return residual * sqrt(1 + 1e-3 * t * (4 * t * t - 3));
}

/** Each curve's formula, true parameters and range. @type {Record<string, [(p: ArrayLike<number>, t: number) => number, number[], number, number]>} */
const CURVES = {
  decay: [(p, t) => p[0] * exp(-p[1] * t) + p[2], [5, 0.7, 1], 0, 8],
  'slow decay': [(p, t) => p[0] * exp(-p[1] * t) + p[2], [2e4, 3e-4, 500], 100, 1e4],
  'fast decay': [(p, t) => p[0] * exp(-t / p[1]), [3e-9, 2e-6], 0, 1e-5],
  growth: [(p, t) => p[0] + p[1] * (exp(p[2] * t) - 1), [-2.6, 2e-5, 0.029], 60, 400],
  logistic: [(p, t) => 1 / (1 + exp(-p[1] * (t - p[0]))), [1073, 0.0072], 400, 1600],
  'scaled logistic': [(p, t) => p[0] / (1 + exp(-p[1] * (t - p[2]))), [300, 0.2, 35], 0, 70],
  peak: [(p, t) => p[0] * exp(-(((t - p[1]) / p[2]) ** 2)), [40, 62, 9], 30, 100],
  'peak on a floor': [(p, t) => p[0] / (1 + ((t - p[1]) / p[2]) ** 2) + p[3], [7, 4, 0.8, 2], 0, 10],
  saturation: [(p, t) => (p[0] * t) / (p[1] + t), [2e-3, 5e-5], 1e-6, 4e-4],
  Hill: [(p, t) => (p[0] * t ** p[2]) / (p[1] ** p[2] + t ** p[2]), [90, 30, 2.5], 1, 120],
  'power law': [(p, t) => p[0] * t ** p[1], [3e5, -1.6], 10, 500],
  Arrhenius: [(p, t) => p[0] * exp(-p[1] / t), [4e7, 6000], 290, 380],
  'two decays': [(p, t) => p[0] * exp(-p[1] * t) + p[2] * exp(-p[3] * t), [6, 3, 2, 0.25], 0, 10],
  Gompertz: [(p, t) => p[0] * exp(-p[1] * exp(-p[2] * t)), [800, 6, 0.08], 0, 80],
  logarithm: [(p, t) => p[0] * log(t + p[1]) + p[2], [12, 40, -20], 1, 300],
  step: [(p, t) => p[0] * tanh(p[1] * t) + p[2], [0.02, 150, -0.01], -0.02, 0.02],
};

/**
 * Curves with 1% scatter in their data. Solved is no worse than the true parameters are.
 * @param {(truth: number[], random: Random) => Pick<Problem, 'x0' | 'bounds'>[]} starts
 * @returns {Problem[]}
 */
function curves(starts) {
  return Object.entries(CURVES).flatMap(([name, [formula, truth, from, to]], k) => {
    const random = new Random(3, k);
    const t = from1(40, (i) => from + ((to - from) * (i - 1)) / 39);
    const exact = t.map((value) => formula(truth, value));
    const y = exact.map((value) => value + 0.01 * (Math.max(...exact) - Math.min(...exact)) * random.normal());
    const residuals = (/** @type {ArrayLike<number>} */ p) => t.map((value, i) => formula(p, value) - y[i]);
    const goal = sumOfSquares(residuals(truth));
    return starts(truth, random).map((start, s) => ({ name: `${name} ${s + 1}`, residuals, goal, ...start }));
  });
}

const careless = () =>
  curves((truth, random) =>
    [
      truth.map(() => 1),
      truth.map(() => 0),
      ...from1(3, () => truth.map((value) => value * 1000 ** (random.below(3) - 1))),
    ].map((x0) => ({ x0 })),
  );

/** A box with the truth on one face, and the start on another or inside. */
const bounded = () =>
  curves((truth, random) =>
    from1(3, () => {
      const ends = truth.map((value, j) => [value * (j === 0 ? 1 : 0.5), value * 1.6]);
      const x0 = ends.map(([a, b]) => [a, b, (a + b) / 2][random.below(3)]);
      return { x0, bounds: ends.map((pair) => pair.toSorted((a, b) => a - b)) };
    }),
  );

const nearby = () =>
  curves((truth, random) => from1(2, () => ({ x0: truth.map((v) => v * exp(0.3 * random.normal())) })));

/** The first parameter becomes the product of two, and one more does nothing. @returns {Problem[]} */
const redundant = () =>
  nearby().map(({ residuals, x0, ...rest }) => ({
    ...rest,
    residuals: (x) => residuals(x.subarray(2).map((value, j) => (j === 0 ? value * x[0] : value))),
    x0: [1.5, 1, ...x0],
  }));

/** One evaluation in ten, by its point, gives NaN. @returns {Problem[]} */
const failing = () =>
  nearby().map(({ residuals, ...rest }) => ({
    ...rest,
    residuals: (x) => {
      const fails =
        new Random(Math.floor(1e15 * Math.abs(sin(x.reduce((sum, v) => sum + log(Math.abs(v)), 0))))).below(10) === 0;
      return residuals(x).map((residual) => (fails ? NaN : residual));
    },
    truth: residuals,
  }));

/** Smooth from close up, but with small jumps, as from a solver that adapts its steps. @returns {Problem[]} */
const jumping = () =>
  nearby().map(({ residuals, goal, ...rest }) => ({
    ...rest,
    residuals: (x) => {
      const random = new Random(Math.floor(1e4 * x.reduce((sum, v) => sum + log(Math.abs(v) || 1), 0)));
      return residuals(x).map((residual) => residual + 1e-3 * sqrt(goal) * random.normal());
    },
    truth: residuals,
    goal,
  }));

/** The classics that have a root, with only the first half of their residuals. @returns {Problem[]} */
const underdetermined = () =>
  classics
    .filter(({ least }) => least === 0)
    .map(({ name, residuals, x0 }) => ({
      name,
      residuals: (x) => residuals(x).slice(0, x0.length >> 1),
      x0,
      goal: 1e-16,
    }));

/** @type {Record<string, () => Problem[]>} */
export const families = {
  classics: () => classic(1e-7),
  'classics, 1% relative noise': () => classic(1e-3, (residual, _, random) => residual * (1 + 0.01 * random.normal())),
  'classics, noise of 0.001': () => classic(1e-3, (residual, _, random) => residual + 1e-3 * random.normal()),
  'classics, rippled': () => classic(1e-3, ripple),
  'curves, careless starts': careless,
  'curves, in a box': bounded,
  'curves, redundant parameters': redundant,
  'curves, failing at random': failing,
  'curves, with jumps': jumping,
  'fewer residuals than parameters': underdetermined,
};
