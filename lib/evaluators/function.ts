import { wrongType } from '../arguments/errors.js';
import { copyOf, toVector } from '../arguments/vectors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import { turnIfDue } from '../support/pace.js';
import { ask, evaluatePoints } from './ask.js';
import type { PointsEvaluator, Question } from './ask.js';
import { isEvaluator } from './evaluator.js';
import type { EvaluateOptions, Evaluator } from './evaluator.js';
import { argumentFor } from './naming.js';
import type { Naming } from './naming.js';
import { checkLoss, toOutcome } from './outcome.js';
import { pointAt, Probes } from './points.js';
import type { Points } from './points.js';

/** The same arguments as a pool's module gets, so that one function can serve as both. */
export type AnyLoss = (theta: Vector, data?: undefined, batch?: unknown) => unknown;

/** From this length on, a new array for each probe costs more than most losses, so one is reused. */
export const REUSE_FROM = 2 ** 16;

function caller(loss: AnyLoss, points: Points, batch: unknown, naming?: Naming): (j: number) => unknown {
  const reused = points instanceof Probes && points.base.length >= REUSE_FROM ? copyOf(points.base) : undefined;
  return (j) => {
    const point = argumentFor(pointAt(points, j, reused), naming) as Vector;
    return batch === undefined ? loss(point) : loss(point, undefined, batch);
  };
}

/** Evaluates a synchronous loss at once. */
export function evaluateNow(loss: AnyLoss, points: Points, { batch, signal }: EvaluateOptions): Float64Array {
  const call = caller(loss, points, batch);
  const losses = new Float64Array(points.length);
  for (let j = 0; j < losses.length; j++) {
    signal?.throwIfAborted();
    const result = call(j);
    if (result instanceof Promise) {
      // Nobody will await it, and an unhandled rejection would end the process.
      result.catch(() => undefined);
      throw new TypeError('the loss must return a number, got a promise: pass an Evaluator, or use minimize()');
    }
    losses[j] = checkLoss(result);
  }
  return losses;
}

/** A function, synchronous or not, as an Evaluator: one point at a time, on this thread. */
export class FunctionLoss implements PointsEvaluator {
  readonly concurrency = 1;
  readonly #loss: AnyLoss;

  constructor(loss: AnyLoss) {
    this.#loss = loss;
  }

  async evaluate(points: readonly VectorLike[], options: EvaluateOptions = {}): Promise<Float64Array> {
    const vectors = points.map((point, j) => toVector(point, `points[${j}]`));
    return ask(this, vectors, options);
  }

  async [evaluatePoints](points: Points, question: Question): Promise<Float64Array> {
    const { expects, naming, batch, signal, onResult } = question;
    const call = caller(this.#loss, points, batch, naming);
    const losses = new Float64Array(points.length);
    for (let j = 0; j < losses.length; j++) {
      const turn = turnIfDue();
      if (turn) await turn;
      signal?.throwIfAborted();
      const result = call(j);
      // A result that is at hand is copied at once, since another call may reuse its array.
      const isPromised = typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
      const outcome = toOutcome(isPromised ? await result : result, expects);
      if (typeof outcome === 'number') losses[j] = outcome;
      onResult?.(j, outcome);
    }
    return losses;
  }
}

export function toEvaluator(value: unknown, name: string): Evaluator {
  if (typeof value === 'function') return new FunctionLoss(value as AnyLoss);
  if (isEvaluator(value)) return value;
  throw wrongType(name, 'a function or an Evaluator', value);
}
