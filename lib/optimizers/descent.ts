import { parseOptions } from '../arguments/options.js';
import type { Vector } from '../arguments/vectors.js';
import { loadCheckpoint } from './checkpoint.js';
import { Optimizer } from './optimizer.js';
import { optimizerDefaults, optimizerOptions } from './options.js';
import type { LoadOptions, OptimizerOptions } from './options.js';

/** Gradient descent: the step is −alpha times the gradient. A loss is differenced in every coordinate. */
export class Descent<V extends Vector = Float64Array> extends Optimizer<V> {
  /** An array of numbers is copied into a Float64Array. */
  constructor(theta: readonly number[], options?: OptimizerOptions);
  /** A typed array is used in place, and sets the precision. */
  constructor(theta: V | readonly number[], options?: OptimizerOptions);
  constructor(theta: V | readonly number[], options?: OptimizerOptions) {
    super(theta, 'descent', { ...optimizerDefaults, ...parseOptions(optimizerOptions, options) });
  }

  /** Resumes from a file that `save` wrote. `V` is the type that θ had then. */
  static load<V extends Vector = Float64Array>(path: string | URL, options?: LoadOptions): Promise<Descent<V>> {
    return loadCheckpoint('Descent', (theta, saved) => new Descent(theta as V, saved), path, options);
  }
}
