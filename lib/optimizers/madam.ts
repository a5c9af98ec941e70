import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector } from '../arguments/vectors.js';
import { Random } from '../support/random.js';
import { loadCheckpoint } from './checkpoint.js';
import { Optimizer } from './optimizer.js';
import type { ProbePlan } from './optimizer.js';
import { momentDefaults, momentOptions, stepOptions } from './options.js';
import type { LoadOptions, LossStepOptions, MomentOptions } from './options.js';

export interface MadamOptions extends MomentOptions {
  /** The decay of a coordinate's learning rate while it is not sampled, in [0, 1). Default 0.9. */
  beta3?: number;
  /** Steps grow with the gradient up to about this size, and logarithmically beyond. Default 1; may be `Infinity`. */
  softClip?: number;
  /** How widely the first probes reach: about 0.31·maxTemp². It needs `maxSteps`. Default 0. */
  maxTemp?: number;
  /** The step at which probes have narrowed to `dx`. */
  maxSteps?: number;
  /** Decides which coordinates are probed, and on which side. Default 0. */
  seed?: number;
}

export interface MadamStepOptions<V extends Vector = Float64Array> extends LossStepOptions<V> {
  /** How many coordinates to probe, from 0 to n. Default n/16 rounded down, and at least 1. */
  gradSamples?: number;
}

export const madamOptions = {
  ...momentOptions,
  beta3: check.decayRate,
  softClip: check.positiveOrInfinite,
  maxTemp: check.nonNegative,
  maxSteps: check.integer(1),
  seed: check.seed,
};
export const madamStepOptions = { ...stepOptions, gradSamples: check.integer(0) };

const defaults = { ...momentDefaults, beta3: 0.9, softClip: 1, maxTemp: 0, seed: 0 };

/**
 * Adam with steps that shrink with the gradient, so that it settles. Without a gradient it probes a few coordinates
 * a step, widely at first if you ask, which passes over local minima.
 */
export class Madam<V extends Vector = Float64Array> extends Optimizer<V, MadamStepOptions<V>> {
  readonly #probing: { dx: number; maxTemp: number; maxSteps?: number; seed: number };

  /** An array of numbers is copied into a Float64Array. */
  constructor(theta: readonly number[], options?: MadamOptions);
  /** A typed array is used in place, and sets the precision. */
  constructor(theta: V | readonly number[], options?: MadamOptions);
  constructor(theta: V | readonly number[], options?: MadamOptions) {
    const settled = { ...defaults, ...parseOptions(madamOptions, options) };
    super(theta, 'madam', settled, madamStepOptions);
    this.#probing = settled;
  }

  /** Resumes from a file that `save` wrote. `V` is the type that θ had then. */
  static load<V extends Vector = Float64Array>(path: string | URL, options?: LoadOptions): Promise<Madam<V>> {
    return loadCheckpoint('Madam', (theta, saved) => new Madam(theta as V, saved), path, options);
  }

  /** @internal */
  protected override planProbes(free: Int32Array, gradSamples?: number): ProbePlan {
    const { length } = this.current();
    const { dx, maxTemp, maxSteps, seed } = this.#probing;
    const wanted = check.integer(0, length)(gradSamples ?? Math.max(1, length >> 4), 'gradSamples');
    const random = new Random(seed, this.steps);
    const coordinates = random.distinct(Math.min(wanted, free.length), free.length).map((draw) => free[draw]);
    const signs = coordinates.map(() => random.sign());
    const heat = maxSteps ? 1 - Math.min(this.steps, maxSteps) / maxSteps : 0;
    const reach = dx + ((maxTemp * maxTemp) / 4) * (Math.sqrt(1 + 4 * heat * heat) - 1);
    return { coordinates, distance: (j) => signs[j] * reach };
  }
}
