import { wrongType } from '../arguments/errors.js';
import { checkLength, vectorLike } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import { ask, evaluatePoints } from '../evaluators/ask.js';
import type { PointsEvaluator } from '../evaluators/ask.js';
import type { EvaluateOptions, Evaluator } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import { pointAt } from '../evaluators/points.js';
import type { Points } from '../evaluators/points.js';

/** A function of one point or, once grouping is on, of several joined into one vector, with a value for each. */
export type ObjectiveFunction<Result = number | VectorLike> = (x: Float64Array) => Result;

/** What is minimised: a function, an asynchronous function or an {@link Evaluator}. */
export type QiskitObjective = ObjectiveFunction<number | VectorLike | Promise<number | VectorLike>> | Evaluator;

export type Gradient = (x: Float64Array) => VectorLike | Promise<VectorLike>;

/** The points, `size` at a time, each group joined into one vector. */
export function* groups(
  points: Points,
  size: number,
): Generator<{ start: number; count: number; joined: Float64Array }> {
  for (let start = 0; start < points.length; start += size) {
    const count = Math.min(size, points.length - start);
    const members = Array.from({ length: count }, (_, j) => pointAt(points, start + j));
    const joined = new Float64Array(count * members[0].length);
    members.forEach((point, j) => joined.set(point, j * point.length));
    yield { start, count, joined };
  }
}

export function groupValues(result: unknown, count: number): VectorLike {
  if (typeof result === 'number' && count === 1) return [result];
  if (typeof result !== 'object') throw wrongType("fun's result", `an array of ${count} values, one per point`, result);
  const values = vectorLike(result, "fun's result");
  checkLength(values, "fun's result", count);
  return values;
}

/** An objective as an Evaluator that counts. An Evaluator has batches of its own, so only a function is grouped. */
export class CountedObjective implements PointsEvaluator {
  evaluations = 0;
  readonly #losses: (points: Points, options: EvaluateOptions) => Promise<Float64Array>;

  constructor(fun: QiskitObjective, groupSize: number) {
    if (typeof fun === 'function' && groupSize > 1) {
      this.#losses = async (points) => {
        const losses = new Float64Array(points.length);
        for (const { start, count, joined } of groups(points, groupSize)) {
          losses.set(groupValues(await fun(joined), count), start);
        }
        return losses;
      };
    } else {
      const evaluator = toEvaluator(fun, 'fun');
      this.#losses = (points, options) => ask(evaluator, points, options);
    }
  }

  evaluate(points: readonly Float64Array[]): Promise<Float64Array> {
    return this[evaluatePoints](points, {});
  }

  [evaluatePoints](points: Points, options: EvaluateOptions): Promise<Float64Array> {
    this.evaluations += points.length;
    return this.#losses(points, options);
  }
}
