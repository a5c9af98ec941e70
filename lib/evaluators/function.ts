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

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';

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

/** A function, synchronous or not, as an Evaluator: so many points at a time, on this thread. */
export class FunctionLoss implements PointsEvaluator {
  readonly #loss: AnyLoss;

  constructor(
    loss: AnyLoss,
    readonly concurrency = 1,
  ) {
    this.#loss = loss;
  }

  async evaluate(points: readonly VectorLike[], options: EvaluateOptions = {}): Promise<Float64Array> {
    const vectors = points.map((point, j) => toVector(point, `points[${j}]`));
    return ask(this, vectors, options);
  }

  async [evaluatePoints](points: Points, question: Question): Promise<Float64Array> {
    const { expects, naming, batch, signal, onResult } = question;
    const losses = new Float64Array(points.length);
    let [next, done] = [0, 0];
    const work = async (): Promise<void> => {
      const call = caller(this.#loss, points, batch, naming);
      try {
        while (next < losses.length) {
          const turn = turnIfDue();
          if (turn) await turn;
          if (signal?.aborted || next === losses.length) return;
          const j = next++;
          const result = call(j);
          // A result that is at hand is copied at once, since another call may reuse its array.
          const outcome = toOutcome(isThenable(result) ? await result : result, expects);
          if (typeof outcome === 'number') losses[j] = outcome;
          done++;
          onResult?.(j, outcome);
        }
      } finally {
        // After an error, the other workers begin nothing new.
        next = losses.length;
      }
    };
    const workers = Math.min(this.concurrency, losses.length);
    await (workers === 1 ? work() : Promise.all(Array.from({ length: workers }, work)));
    if (done < losses.length) signal?.throwIfAborted();
    return losses;
  }
}

export function toEvaluator(value: unknown, name: string, concurrency?: number): Evaluator {
  if (typeof value === 'function') return new FunctionLoss(value as AnyLoss, concurrency);
  if (!isEvaluator(value)) throw wrongType(name, 'a function or an Evaluator', value);
  const { concurrency: own = 1 } = value;
  if (concurrency === undefined || concurrency === own) return value;
  throw new TypeError(`concurrency is for a function. An evaluator has its own, and this one's is ${own}`);
}
