import type { Vector, VectorLike } from '../arguments/vectors.js';

/** Options of one {@link Evaluator.evaluate} call. */
export interface EvaluateOptions {
  /** Reaches every evaluation of this call, so that all see the same mini-batch or simulation seed. */
  batch?: unknown;
  /** Stops the work, and rejects the call with the signal's reason. */
  signal?: AbortSignal;
  /** Told of each loss as soon as it is known, in any order. If it throws, the call rejects with that error. */
  onResult?: (index: number, loss: number) => void;
}

/** Anything that computes the loss at a list of points. Only `evaluate` is needed to write your own. */
export interface Evaluator {
  /** Resolves to the losses, in the points' order. */
  evaluate(points: readonly VectorLike[], options?: EvaluateOptions): Promise<ArrayLike<number>>;
  /** How many points it evaluates at once. Taken as 1 if absent. */
  readonly concurrency?: number;
}

/** A loss that runs on the calling thread. It gets a copy of the point, so it may write into it. */
export type Loss<V extends Vector = Float64Array, Result = number> = (theta: V) => Result;

export function isEvaluator(value: unknown): value is Evaluator {
  return typeof (value as Partial<Evaluator> | null | undefined)?.evaluate === 'function';
}
