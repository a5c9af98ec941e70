import type { NativeCorrelation } from '../../../kernels/process-types.js';
import { addScaled, difference, dot, scaled, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { pause } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import { LimitedMemory } from '../bfgs/hessian.js';
import type { Cube } from './cube.js';
import { correlationOf, GaussianProcess } from './process.js';
import type { Hyperparameters } from './process.js';
import { Heights, Warp } from './warp.js';

/** A normal prior. Each is on a logarithm, but for that of the warp's power. */
interface Prior {
  mean: number;
  deviation: number;
}

const PRIORS = {
  /** A length scale, over the root of the dimension, since distances grow so (Hvarfner, Hellsten and Nardi, 2024). */
  length: { mean: -1, deviation: 1 },
  /** The same for a choice, any change of which is as far as the whole range of a number. */
  choiceLength: { mean: -0.3, deviation: 0.7 },
  /** The targets have a variance of 1. */
  signal: { mean: 0, deviation: 0.7 },
  /** Between a logarithm and a root, as suits a loss with a floor and no ceiling. */
  power: { mean: 0.3, deviation: 0.7 },
  /** Narrow, since the likelihood alone is unbounded as the shift vanishes (Hill, 1963). */
  shift: { mean: -1, deviation: 0.5 },
};

/** On the variance of the noise, which also stands for any detail that is too fine for the model. */
const NOISE_PRIORS = {
  unknown: { mean: -7, deviation: 3 },
  noisy: { mean: -3, deviation: 2 },
  none: { mean: -20, deviation: 0.5 },
};

export type NoisePrior = keyof typeof NOISE_PRIORS;

/** The least nugget, which keeps the correlations' condition within what doubles can factor. */
const JITTER = 1e-10;

/** The search begins with at least this much noise. With less, rough values make the first slopes very steep. */
const FIRST_NOISE = -4;

/** The search ends at a gain in log probability that no data could show, and no step changes a scale more than e²-fold. */
const SEARCH = { steps: 30, negligible: 0.02, longest: 2, shortest: 1e-4, sufficient: 1e-4 };

/** For the derivatives by the warp's two parameters. */
const DIFFERENCE = 1e-6;

/** The hyperparameters θ, as the length scales and then the signal, the noise, the power and the shift. */
interface Hypothesis {
  theta: Float64Array;
  /** Minus the log posterior, up to a constant. */
  cost: number;
  gradient: Float64Array;
  hyper: Hyperparameters;
  warp: Warp;
}

/** The posterior of a warped Gaussian process's hyperparameters (Snelson, Rasmussen and Ghahramani, 2004). */
class Posterior {
  constructor(
    readonly correlation: NativeCorrelation,
    readonly heights: Heights,
    readonly priors: readonly Prior[],
  ) {}

  /** There is none where the correlations cannot be factored. */
  at(theta: Float64Array): Hypothesis | undefined {
    const { correlation, heights, priors } = this;
    const [n, d] = [heights.values.length, theta.length - 4];
    const [logSignal, logNoise, power, shift] = theta.subarray(d);
    const [signal, noise] = [Math.exp(logSignal), Math.exp(logNoise - logSignal)];
    const hyper = { weights: vector(d, (j) => Math.exp(-2 * theta[j])), signal, nugget: noise + JITTER };
    const logDeterminant = correlation.factor(hyper.weights, hyper.nugget);
    if (Number.isNaN(logDeterminant)) return undefined;

    const warp = new Warp(heights, power, shift);
    const [alpha, byWeight] = [warp.targets.slice(), new Float64Array(d)];
    correlation.solve(alpha);
    const byNoise = noise * correlation.differentiate(scaled(alpha, signal ** -0.5), byWeight);
    const misfit = dot(alpha, warp.targets) / signal;
    const byWarp = (moved: Warp): number =>
      (dot(alpha, difference(moved.targets, warp.targets)) / signal - moved.logJacobian + warp.logJacobian) /
      DIFFERENCE;
    const gradient = Float64Array.of(
      ...byWeight.map((slope, j) => -2 * hyper.weights[j] * slope),
      (n - misfit) / 2 - byNoise,
      byNoise,
      byWarp(new Warp(heights, power + DIFFERENCE, shift)),
      byWarp(new Warp(heights, power, shift + DIFFERENCE)),
    );
    let cost = (misfit + logDeterminant + n * logSignal) / 2 - warp.logJacobian;
    priors.forEach(({ mean, deviation }, j) => {
      cost += ((theta[j] - mean) / deviation) ** 2 / 2;
      gradient[j] += (theta[j] - mean) / deviation ** 2;
    });
    return { theta, cost, gradient, hyper, warp };
  }

  /** Armijo's backtracking. */
  *#lowerAlong(from: Hypothesis, move: Float64Array): Work<Hypothesis | undefined> {
    const slope = dot(move, from.gradient);
    if (!(-slope > SEARCH.negligible)) return undefined;
    for (let t = Math.min(1, SEARCH.longest / Math.max(...move.map(Math.abs))); t > SEARCH.shortest; t /= 4) {
      yield* pause(this.heights.values.length ** 3);
      const next = this.at(addScaled(from.theta.slice(), t, move));
      if (next && next.cost < from.cost + SEARCH.sufficient * t * slope) return next;
    }
    return undefined;
  }

  /** The mode, by BFGS. Its first guess of each curvature is the prior's, and a tenth for each value. */
  *mode(start: Float64Array): Work<Hypothesis> {
    const { length } = this.heights.values;
    const hessian = new LimitedMemory(Float64Array.from(this.priors, ({ deviation }) => deviation ** -2 + length / 10));
    // The first noise is far above any rounding.
    let now = this.at(start) as Hypothesis;
    for (let step = 0; step < SEARCH.steps; step++) {
      const next = yield* this.#lowerAlong(now, hessian.step(now.gradient, []));
      if (!next) break;
      hessian.update(difference(next.theta, now.theta), difference(next.gradient, now.gradient));
      now = next;
    }
    return now;
  }
}

/** A model of some values: a Gaussian process of their warps. */
export interface Regression {
  process: GaussianProcess;
  warp: Warp;
  /** The log posterior of its hyperparameters, by which models of the same values compare. */
  evidence: number;
}

/** The most probable model. It is searched for from the priors, so it depends on nothing but the values. */
export function* regress(cube: Cube, sites: Rows, values: Float64Array, kind: NoisePrior): Work<Regression> {
  const noise = NOISE_PRIORS[kind];
  const { isChoice, free } = cube;
  const lengths = Array.from(isChoice, (choice) => {
    const { mean, deviation } = choice ? PRIORS.choiceLength : PRIORS.length;
    return { mean: mean + Math.log(Math.max(free.length, 1)) / 2, deviation };
  });
  const priors = [...lengths, PRIORS.signal, noise, PRIORS.power, PRIORS.shift];
  const start = Float64Array.from(priors, (prior) =>
    prior === noise ? Math.max(prior.mean, FIRST_NOISE) : prior.mean,
  );
  const { hyper, warp, cost } = yield* new Posterior(correlationOf(sites, isChoice), new Heights(values), priors).mode(
    start,
  );
  return { process: new GaussianProcess(sites, isChoice, warp.targets, hyper), warp, evidence: -cost };
}
