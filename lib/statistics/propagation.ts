import { combination } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { criticalValue } from './student.js';

/** A model's value in each of some rows, with the ends of an interval. */
export interface Band {
  fit: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** How the parameters move along the directions that a fit's data see, and along the others. */
export interface Sensitivities {
  /** For each parameter, how far it goes in each direction. Each that is seen changes the residuals by 1. */
  seen: Rows;
  unseen: Rows;
  /** The parameters with no usable column. */
  blind: number[];
}

/** A quantity's standard error for residuals of variance 1, from how it changes in each direction. */
export function spreadOf(seen: Float64Array, unseen: Float64Array): number {
  const spread = safeNorm(seen);
  // The columns' errors alone tilt an unseen direction by less than this.
  return safeNorm(unseen) > spread ? Infinity : spread;
}

/** All that it takes to give an error to what is computed from fitted parameters. */
export class Propagation {
  constructor(
    readonly sensitivities: Sensitivities,
    /** That of one residual: the root of the dispersion. */
    readonly deviation: number,
    /** The degrees of freedom of that estimate, which are infinite if it is known. */
    readonly tailDof: number,
  ) {}

  /** The standard error of anything computed from the parameters, given its gradient: the delta method. */
  errorOf(gradient: Float64Array): number {
    const { seen, unseen, blind } = this.sensitivities;
    if (blind.some((j) => gradient[j] !== 0)) return Infinity;
    return this.errorFor(spreadOf(combination(seen, gradient), combination(unseen, gradient)));
  }

  protected errorFor(spread: number): number {
    return spread === 0 || spread === Infinity ? spread : spread * this.deviation;
  }

  reach(level: unknown = 0.95): number {
    return reachOf(this, level);
  }
}

/**
 * How many standard errors an interval reaches: by Student's t, or the normal law if the variance is known. The level is
 * checked even for a fit that has no errors.
 */
export const reachOf = (errors: Propagation | undefined, level: unknown): number =>
  criticalValue(level, errors?.tailDof ?? Infinity);
