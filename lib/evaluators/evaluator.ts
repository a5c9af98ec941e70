import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Expects } from './outcome.js';

/** Options of one {@link Evaluator.evaluate} call. */
export interface EvaluateOptions<Result = number> {
  /** Reaches every evaluation of this call, so that all see the same mini-batch or simulation seed. */
  batch?: unknown;
  /** Stops the work, and rejects the call with the signal's reason. */
  signal?: AbortSignal;
  /**
   * Told of each loss as soon as it is known, in any order, and of the cause if it is the NaN of a failed evaluation.
   * If it throws, the call rejects with that error.
   */
  onResult?: (index: number, loss: Result, cause?: string) => void;
  /** What the caller needs of each point. Default: a plain number. An evaluator that wraps another passes it on. */
  expects?: Expects;
}

/**
 * Anything that computes the loss at a list of points. Only `evaluate` is needed to write your own.
 *
 * @typeParam Point - An object, if the run's parameters have names.
 * @typeParam Result - What it gives for a point: a number, residuals, or a loss with constraints.
 */
export interface Evaluator<Point = VectorLike, Result = number> {
  /** Resolves to the losses, in the points' order. */
  evaluate(points: readonly Point[], options?: EvaluateOptions<Result>): Promise<ArrayLike<Result>>;
  /** How many points it evaluates at once. Taken as 1 if absent. */
  readonly concurrency?: number;
}

/** A loss that runs on the calling thread. It gets a copy of the point, so it may write into it. */
export type Loss<V extends Vector = Float64Array, Result = number> = (theta: V) => Result;

export function isEvaluator(value: unknown): value is Evaluator {
  return typeof (value as Partial<Evaluator> | null | undefined)?.evaluate === 'function';
}
