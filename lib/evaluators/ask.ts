import { wrongType } from '../arguments/errors.js';
import { checkLength } from '../arguments/vectors.js';
import type { EvaluateOptions, Evaluator } from './evaluator.js';
import { pointAt, Probes } from './points.js';
import type { Points } from './points.js';

/** The library's own evaluators have this method, which takes checked points and compact probes as they are. */
export const evaluatePoints = Symbol('evaluatePoints');

export interface PointsEvaluator extends Evaluator {
  [evaluatePoints](points: Points, options: EvaluateOptions): Promise<Float64Array>;
}

/** The most memory that probes may take when they are spelled out for a user's own evaluator. */
const SPELLED_OUT_BYTES = 2 ** 28;

export function checkLoss(loss: unknown): number {
  if (typeof loss !== 'number') throw wrongType("the loss's result", 'a number', loss);
  return loss;
}

async function askForeign(evaluator: Evaluator, points: Points, options: EvaluateOptions): Promise<Float64Array> {
  const { onResult, signal } = options;
  const losses = new Float64Array(points.length);
  const most = points instanceof Probes ? Math.ceil(SPELLED_OUT_BYTES / points.base.byteLength) : points.length;
  for (let start = 0; start < points.length; start += most) {
    const group = Array.from({ length: Math.min(most, points.length - start) }, (_, j) => pointAt(points, start + j));
    const reported = new Set<number>();
    const report = (j: number, loss: number): void => {
      if (reported.has(j)) return;
      reported.add(j);
      onResult?.(start + j, checkLoss(loss));
    };
    const answer: unknown = await evaluator.evaluate(group, onResult ? { ...options, onResult: report } : options);
    if (!Array.isArray(answer) && !ArrayBuffer.isView(answer)) {
      throw wrongType("the evaluator's result", 'an array of losses', answer);
    }
    checkLength(answer as unknown[], "the evaluator's result", group.length);
    group.forEach((_, j) => report(j, (losses[start + j] = checkLoss((answer as unknown[])[j]))));
    signal?.throwIfAborted();
  }
  return losses;
}

/** The one way in which the library asks for losses. `onResult` hears of each exactly once, whatever the evaluator. */
export function ask(evaluator: Evaluator, points: Points, options: EvaluateOptions = {}): Promise<Float64Array> {
  return evaluatePoints in evaluator
    ? (evaluator as PointsEvaluator)[evaluatePoints](points, options)
    : askForeign(evaluator, points, options);
}
