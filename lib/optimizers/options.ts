import type { Bounds } from '../arguments/bounds.js';
import * as check from '../arguments/checks.js';
import { wrongType } from '../arguments/errors.js';
import type { Vector } from '../arguments/vectors.js';
import type { StepConstant } from '../kernels/types.js';

/** A learning rate for each step, counted from 1. */
export type Schedule = (t: number) => number;

/** The options that every optimizer takes. */
export interface OptimizerOptions {
  /** The learning rate, or a schedule. Default 0.01; 0.001 for Adam. */
  alpha?: number | Schedule;
  /** How far a probe moves when the gradient comes from differences. Default 1e-8. */
  dx?: number;
  /** A box that θ starts in, and that no step or probe leaves. */
  bounds?: Bounds;
}

/** The options of the optimizers that keep moving averages of the gradient and its square. */
export interface MomentOptions extends OptimizerOptions {
  /** The decay of the first moment, in [0, 1). Default 0.9. */
  beta1?: number;
  /** The decay of the second moment, in [0, 1). Default 0.999. */
  beta2?: number;
  /** Added to the second moment's square root, to guard the division. Default 1e-8. */
  eps?: number;
}

/** The options of one step. */
export interface StepOptions<V extends Vector = Float64Array> {
  /** Pulls each parameter toward 0 by this times the learning rate, and stops it at exactly 0. */
  l1Penalty?: number;
  /** Adds this times θ to the gradient. */
  l2Penalty?: number;
  /** Shrinks θ by this times the learning rate, apart from the gradient and its moments. */
  weightDecay?: number;
  /** Receives the step. It has θ's type and length, and shares no memory with θ. */
  out?: V;
  /** `false` skips the checks that refuse a gradient with NaN or an infinity, and a step that overflows. */
  checkFinite?: boolean;
}

/** The options of a step that takes its gradient from differences of the loss. */
export interface LossStepOptions<V extends Vector = Float64Array> extends StepOptions<V> {
  /** Reaches every evaluation of this step. */
  batch?: unknown;
  /** Abandons the step. */
  signal?: AbortSignal;
}

/** The options of `load`. */
export interface LoadOptions {
  /** The schedule again, which a file cannot hold; or another learning rate from here on. */
  alpha?: number | Schedule;
}

/** An optimizer's options, checked and with their defaults. */
export type Settled = { alpha: number | Schedule; dx: number; bounds?: unknown } & Partial<
  Record<StepConstant, number>
>;

const rate: check.Check<number | Schedule> = (value, name) => {
  if (typeof value === 'function') return value as Schedule;
  if (typeof value !== 'number') throw wrongType(name, 'a number or a function of the step count', value);
  return check.nonNegative(value, name);
};

export const loadOptions = { alpha: rate };
export const optimizerOptions = { alpha: rate, dx: check.positive, bounds: check.anything };
export const optimizerDefaults = { alpha: 0.01, dx: 1e-8 };

export const momentOptions = {
  ...optimizerOptions,
  beta1: check.decayRate,
  beta2: check.decayRate,
  eps: check.nonNegative,
};
export const momentDefaults = { ...optimizerDefaults, beta1: 0.9, beta2: 0.999, eps: 1e-8 };

export const penaltyOptions = {
  l1Penalty: check.nonNegative,
  l2Penalty: check.nonNegative,
  weightDecay: check.nonNegative,
};

export const stepOptions = {
  ...penaltyOptions,
  out: check.anything,
  checkFinite: check.boolean,
  batch: check.anything,
  signal: check.signal,
};
