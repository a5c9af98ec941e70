import { addon } from '../../../kernels/addon.js';
import type { NativeCorrelation } from '../../../kernels/process-types.js';
import type { Rows } from '../../../linalg/dense.js';

export interface Hyperparameters {
  /** For each coordinate, 1 over the square of its length scale. */
  weights: Float64Array;
  /** The variance of the function. */
  signal: number;
  /** The variance of the noise, over that. */
  nugget: number;
}

export interface Predictions {
  means: Float64Array;
  /** Those of the function, without its noise. */
  deviations: Float64Array;
}

function packed(sites: Rows): Float64Array {
  const dimension = sites.at(0)?.length ?? 0;
  const all = new Float64Array(sites.length * dimension);
  sites.forEach((site, j) => all.set(site, j * dimension));
  return all;
}

export const correlationOf = (sites: Rows, isChoice: Int32Array): NativeCorrelation =>
  addon().createCorrelation(sites.length, packed(sites), isChoice);

/** A variance below this share of the signal is rounding. */
const LEAST_VARIANCE = 1e-14;

/** A Gaussian process with a mean of 0 and a Matérn 5/2 kernel, given its targets at some sites. */
export class GaussianProcess {
  readonly #correlation: NativeCorrelation;
  readonly #alpha: Float64Array;

  constructor(
    readonly sites: Rows,
    readonly isChoice: Int32Array,
    readonly targets: Float64Array,
    readonly hyper: Hyperparameters,
  ) {
    this.#correlation = correlationOf(sites, isChoice);
    // Sites that all but coincide need a larger nugget. One of 1 is enough for any.
    for (let { nugget } = hyper; Number.isNaN(this.#correlation.factor(hyper.weights, nugget)); nugget *= 10) {
      if (nugget > 1) throw new RangeError('the correlations of the trials are not finite');
    }
    this.#correlation.solve((this.#alpha = targets.slice()));
  }

  /** The standard deviation of the noise. */
  get noise(): number {
    return Math.sqrt(this.hyper.signal * this.hyper.nugget);
  }

  predict(sites: Rows): Predictions {
    const [means, variances] = [new Float64Array(sites.length), new Float64Array(sites.length)];
    this.#correlation.predict(this.#alpha, packed(sites), means, variances);
    return {
      means,
      deviations: variances.map((share) => Math.sqrt(this.hyper.signal * Math.max(share, LEAST_VARIANCE))),
    };
  }

  /** The process that has also seen these targets. */
  given(sites: Rows, targets: Float64Array): GaussianProcess {
    if (sites.length === 0) return this;
    const all = Float64Array.of(...this.targets, ...targets);
    return new GaussianProcess([...this.sites, ...sites], this.isChoice, all, this.hyper);
  }
}
