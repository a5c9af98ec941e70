import { boolean } from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector } from '../arguments/vectors.js';
import { loadCheckpoint } from './checkpoint.js';
import { Optimizer } from './optimizer.js';
import { momentDefaults, momentOptions } from './options.js';
import type { LoadOptions, MomentOptions } from './options.js';

export interface AdamOptions extends MomentOptions {
  /** Divide by the largest second moment so far, taken before bias correction. Default false. */
  amsgrad?: boolean;
}

export const adamOptions = { ...momentOptions, amsgrad: boolean };

const defaults = { ...momentDefaults, alpha: 1e-3, amsgrad: false };

/** Adam and AMSGrad, with `eps` added before bias correction, as in Qiskit. A loss is differenced in every coordinate. */
export class Adam<V extends Vector = Float64Array> extends Optimizer<V> {
  /** An array of numbers is copied into a Float64Array. */
  constructor(theta: readonly number[], options?: AdamOptions);
  /** A typed array is used in place, and sets the precision. */
  constructor(theta: V | readonly number[], options?: AdamOptions);
  constructor(theta: V | readonly number[], options?: AdamOptions) {
    const settled = { ...defaults, ...parseOptions(adamOptions, options) };
    super(theta, settled.amsgrad ? 'amsgrad' : 'adam', settled);
  }

  /** Resumes from a file that `save` wrote. `V` is the type that θ had then. */
  static load<V extends Vector = Float64Array>(path: string | URL, options?: LoadOptions): Promise<Adam<V>> {
    return loadCheckpoint('Adam', (theta, saved) => new Adam(theta as V, saved), path, options);
  }
}
