import { clamp, dot, square, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { packed, sweep } from '../../../linalg/elimination.js';
import { rounding } from '../../tolerance.js';

/** A sample as the model sees it. */
export interface Observation {
  /** Its offset from the center, in the region's coordinates. */
  z: Float64Array;
  f: number;
  /** How many times the usual variance its noise is taken to have. `fit` raises it for an outlier. */
  inflation: number;
}

/** `value + gradient·z + z·hessian·z / 2` */
export interface Quadratic {
  value: number;
  gradient: Float64Array;
  hessian: Rows;
  /** The covariance of the gradient's error, in units of `unit` squared. */
  covariance: Rows;
  unit: number;
}

/** How large each term that the model is unsure of tends to be, at the region's edge, as a standard deviation. */
export interface Spread {
  quadratic: number;
  cubic: number;
  /** The noise at a loss of 1, for each of `NOISE_POWERS`. */
  noise: number[];
}

/** Noise may be fixed, go with the root of the loss as that of a noisy model's squared errors does, or with the loss. */
export const NOISE_POWERS = [0, 1 / 2, 1];

/** The standard deviation of each kind of noise at this loss. */
export const noisesAt = ({ noise }: Spread, f: number): number[] =>
  noise.map((size, c) => size * Math.abs(f) ** NOISE_POWERS[c]);

/** The variance of the quartic terms over that of the cubic ones. It discounts samples far outside the region. */
const QUARTIC = 0.03;

/** The same for all higher terms, which are taken as independent from sample to sample. */
const REMAINDER = 1e-5;

/** Variances below this share of the others would make the equations singular in double precision. */
const JITTER = 1e-11;

/** The cubic terms never explain so much that the quadratic ones vanish, or there would be no model to step by. */
const LEAST_QUADRATIC = 0.3;

/** The degrees of freedom that a spread's last value counts for. They hold it still while the samples say nothing. */
const INERTIA = 0.01;

/** The most that one fit may change a variance by, so that one wild sample is soon forgotten. */
const FASTEST_CHANGE = 100;

/** The noise is taken to be Student's t with this many degrees of freedom, as Lange, Little and Taylor (1989) advise. */
const TAIL_FREEDOM = 4;

const ROUND = 1;
const triangle = (size: number): number => (size * (size + 1)) / 2;

/** The covariances between samples, as lower triangles, that each unit of spread causes. */
function kernels(observations: readonly Observation[]): { quadratic: Float64Array; cubic: Float64Array } {
  const m = observations.length;
  const squares = observations.map(({ z }) => dot(z, z));
  const [quadratic, cubic] = [new Float64Array(triangle(m)), new Float64Array(triangle(m))];
  for (let i = 0, at = 0; i < m; i++) {
    for (let j = 0; j <= i; j++, at++) {
      const product = dot(observations[i].z, observations[j].z);
      // The second term favours a round Hessian, which the region's shape is adapted to give.
      quadratic[at] = product * product + ROUND * squares[i] * squares[j];
      cubic[at] = product * product * product * (1 + QUARTIC * product);
    }
    cubic[at - 1] *= 1 + REMAINDER * (1 + QUARTIC * squares[i]);
  }
  return { quadratic, cubic };
}

/** The factor by which restricted maximum likelihood changes a spread: what it explained over what it was expected to. */
const revision = (explained: number, expected: number): number =>
  Math.sqrt(
    clamp(
      (Math.max(0, explained) + INERTIA) / (Math.max(0, expected) + INERTIA) || 1,
      1 / FASTEST_CHANGE,
      FASTEST_CHANGE,
    ),
  );

/**
 * Fits a quadratic to any number of samples, the first of which is the center, and revises the spread.
 *
 * The equations are those of Powell's "Least Frobenius norm updating of quadratic models" (2004), with the Taylor
 * remainder and the noise added as random effects, much as Billups, Larson and Graf (2013) weight them. So few samples
 * are interpolated and many are regressed, near ones count for more, and the gradient has an error. The spread takes
 * one step of restricted maximum likelihood (Harville, 1977).
 */
export function fit(observations: readonly Observation[], spread: Spread): { model: Quadratic; spread: Spread } {
  const [m, k, base] = [observations.length, observations[0].z.length, observations[0].f];
  const size = m + 1 + k;
  // In this unit the variances neither overflow nor underflow.
  const unit = spread.quadratic;
  const cubicVariance = (spread.cubic / unit) ** 2;
  const noises = observations.map(({ f, inflation }) =>
    noisesAt(spread, f).map((size) => inflation * (size / unit) ** 2),
  );
  const variances = noises.map((kinds) => kinds.reduce((sum, variance) => sum + variance));
  const { quadratic, cubic } = kernels(observations);

  const system = new Float64Array(triangle(size));
  for (let at = 0; at < quadratic.length; at++) system[at] = quadratic[at] + cubicVariance * cubic[at];
  observations.forEach(({ z }, i) => {
    const diagonal = packed(i, i);
    system[diagonal] += JITTER * (1 + system[diagonal]) + (rounding(base) / unit) ** 2 + variances[i];
    system[packed(m, i)] = 1;
    for (let a = 0; a < k; a++) system[packed(m + 1 + a, i)] = z[a];
  });
  for (let a = m + 1; a < size; a++) system[packed(a, a)] = -(JITTER ** 1.5);
  sweep(system, size);
  const solution = new Float64Array(size);
  observations.forEach(({ f }, j) => {
    for (let i = 0; i < size; i++) solution[i] -= (system[packed(i, j)] * (f - base)) / unit;
  });

  const hessian = square(k, () => 0);
  observations.forEach(({ z }, i) => {
    const weight = 2 * unit * solution[i];
    for (let a = 0; a < k; a++) {
      for (let b = 0; b < k; b++) hessian[a][b] += weight * (z[a] * z[b]);
      hessian[a][a] += ROUND * weight * dot(z, z);
    }
  });
  const model = {
    value: base + unit * solution[m],
    gradient: vector(k, (a) => unit * solution[m + 1 + a]),
    hessian,
    covariance: square(k, (a, b) => system[packed(m + 1 + a, m + 1 + b)]),
    unit,
  };

  const ofKernel = (kernel: Float64Array, variance: number): number => {
    let [explained, expected] = [0, 0];
    for (let i = 0, at = 0; i < m; i++) {
      for (let j = 0; j <= i; j++, at++) {
        const entry = (i === j ? 1 : 2) * variance * kernel[at];
        explained += entry * solution[i] * solution[j];
        expected -= entry * system[at];
      }
    }
    return revision(explained, expected);
  };
  const ofNoise = (c: number): number =>
    revision(
      noises.reduce((sum, kinds, i) => sum + kinds[c] * solution[i] ** 2, 0),
      noises.reduce((sum, kinds, i) => sum - kinds[c] * system[packed(i, i)], 0),
    );
  const revised = {
    quadratic: spread.quadratic * ofKernel(quadratic, 1),
    cubic: spread.cubic * ofKernel(cubic, cubicVariance),
    noise: spread.noise.map((size, c) => size * ofNoise(c)),
  };
  revised.quadratic = Math.max(revised.quadratic, LEAST_QUADRATIC * revised.cubic);
  revised.cubic = Math.max(revised.cubic, 1e-6 * revised.quadratic);
  observations.forEach((observation, i) => {
    const variance = variances[i];
    const squaredError = observation.inflation * (1 + variance * (solution[i] ** 2 + system[packed(i, i)]));
    if (variance > 0) observation.inflation = (TAIL_FREEDOM + Math.max(0, squaredError)) / (TAIL_FREEDOM + 1);
  });
  return { model, spread: revised };
}
