import { range } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { shiftedAckley } from '../minimize/problems.mjs';

/**
 * A problem has a loss or residuals. It is solved at a value of `goal` or less.
 * @typedef {object} Problem
 * @property {(x: Float64Array) => number} [loss]
 * @property {(x: Float64Array) => number[]} [residuals]
 * @property {number[]} x0
 * @property {[number, number][]} bounds
 * @property {number} goal
 * @property {number} budget
 */

const { exp, sin, PI } = Math;

/** @param {number[]} values */
export const sumOfSquares = (values) => values.reduce((sum, value) => sum + value * value, 0);

/** A noisy sine of some 15 to 50 cycles, at uneven times, from a guess of a few. @type {(seed: number) => Problem} */
function wave(seed) {
  const random = new Random(seed, 1);
  const t = range(100).map(() => 20 * random.uniform());
  const truth = Float64Array.of(2, 5 + 10 * random.uniform(), 6 * random.uniform() - 3, 0.5);
  /** @type {(x: Float64Array, time: number) => number} */
  const model = (x, time) => x[0] * sin(x[1] * time + x[2]) + x[3];
  const y = t.map((time) => model(truth, time) + 0.2 * random.normal());
  const residuals = (/** @type {Float64Array} */ x) => t.map((time, i) => model(x, time) - y[i]);
  /** @type {Problem['bounds']} */
  const bounds = [[0, 10], [0, 20], [-PI, PI], [-5, 5]]; // prettier-ignore
  return { residuals, x0: [1, 1, 0, 0], bounds, goal: sumOfSquares(residuals(truth)), budget: 5000 };
}

/** Lotka and Volterra's populations at 30 times, by the midpoint rule. @param {Float64Array} rates */
function populations([birth, predation, death, growth]) {
  const [found, h] = [[30, 4], 0.1];
  for (let [step, prey, hunters] = [1, 30, 4]; step <= 300; step++) {
    const p = prey * exp((h / 2) * (birth - predation * hunters));
    const q = hunters * exp((h / 2) * (growth * prey - death));
    prey *= exp(h * (birth - predation * q));
    hunters *= exp(h * (growth * p - death));
    if (step % 10 === 0) found.push(prey, hunters);
  }
  return found;
}

/** Four rates, each guessed wrong by a factor of up to 5. @type {(seed: number) => Problem} */
function predators(seed) {
  const random = new Random(seed, 2);
  const truth = Float64Array.of(0.55, 0.028, 0.8, 0.024);
  const counts = populations(truth).map((count) => count * exp(0.1 * random.normal()));
  const residuals = (/** @type {Float64Array} */ x) => populations(x).map((count, i) => count - counts[i]);
  const x0 = [...truth].map((rate) => rate * 5 ** (2 * random.uniform() - 1));
  /** @type {Problem['bounds']} */
  const bounds = [[0, 5], [0, 0.5], [0, 5], [0, 0.5]]; // prettier-ignore
  return { residuals, x0, bounds, goal: sumOfSquares(residuals(truth)), budget: 5000 };
}

/** The Lennard-Jones energy of atoms at these coordinates. @param {Float64Array} x */
export function clusterEnergy(x) {
  let energy = 0;
  for (let a = 0; a < x.length; a += 3) {
    for (let b = 0; b < a; b += 3) {
      const squared = (x[a] - x[b]) ** 2 + (x[a + 1] - x[b + 1]) ** 2 + (x[a + 2] - x[b + 2]) ** 2;
      const sixth = 1 / (squared * squared * squared);
      energy += 4 * sixth * (sixth - 1);
    }
  }
  return energy;
}

/**
 * The least energies are those of Wales and Doye, J. Phys. Chem. A 101, 5111 (1997).
 * @type {(atoms: number, least: number, budget: number) => (seed: number) => Problem}
 */
const cluster = (atoms, least, budget) => (seed) => {
  const random = new Random(seed, 3);
  const x0 = range(3 * atoms).map(() => 2 * random.uniform() - 1);
  return { loss: clusterEnergy, x0, bounds: x0.map(() => [-2, 2]), goal: least + 1e-4, budget };
};

/** @type {(seed: number) => Problem} */
function ackley(seed) {
  const x0 = range(100).map(() => 0);
  return { loss: shiftedAckley(seed, 100), x0, bounds: x0.map(() => [-50, 50]), goal: 0.01, budget: 50_000 };
}

/** @type {Record<string, (seed: number) => Problem>} */
export const problems = {
  'Ackley in 100 dimensions': ackley,
  "a wave's frequency": wave,
  'predators and prey': predators,
  '7 atoms': cluster(7, -16.505384, 30_000),
  '13 atoms': cluster(13, -44.326801, 100_000),
};
