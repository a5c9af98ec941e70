import { isDeepStrictEqual } from 'node:util';
import { wrongType } from '../arguments/errors.js';
import { checkLength } from '../arguments/vectors.js';
import type { EvaluateOptions, Evaluator } from './evaluator.js';
import { warn } from './failure.js';
import { argumentFor } from './naming.js';
import type { Naming } from './naming.js';
import { toOutcome } from './outcome.js';
import type { Expects, Outcome } from './outcome.js';
import { pointAt, Probes } from './points.js';
import type { Points } from './points.js';

/** What the library wants of a list of points. Without `expects`, every outcome is a number. */
export interface Question extends EvaluateOptions<Outcome> {
  /** With this, the loss gets an object in place of each vector. */
  naming?: Naming;
}

/** The library's own evaluators have this method, which takes checked points and compact probes as they are. */
export const evaluatePoints = Symbol('evaluatePoints');

export interface PointsEvaluator extends Evaluator {
  /** Resolves to the outcomes that are numbers, each in its place. The others go only to `onResult`. */
  [evaluatePoints](points: Points, question: Question): Promise<Float64Array>;
}

type AnyEvaluator = Evaluator<unknown, unknown>;

/** The most memory that probes may take when they are spelled out for a user's own evaluator. */
const SPELLED_OUT_BYTES = 2 ** 28;

const warnedOf = new WeakSet<AnyEvaluator>();

/** A wrapper that changes results, but passes on `onResult`, would otherwise have its changes ignored unnoticed. */
function warnOfTwoAnswers(evaluator: AnyEvaluator): void {
  if (warnedOf.has(evaluator)) return;
  warnedOf.add(evaluator);
  warn(
    'The evaluator gave one result to onResult and resolved to another, and only the first counts. ' +
      'One that changes the results of another must call it with { ...options, onResult: undefined }.',
  );
}

async function askForeign(evaluator: AnyEvaluator, points: Points, question: Question): Promise<Float64Array> {
  const { naming, onResult, ...options } = question;
  const losses = new Float64Array(points.length);
  const most = points instanceof Probes ? Math.ceil(SPELLED_OUT_BYTES / points.base.byteLength) : points.length;
  for (let start = 0; start < points.length; start += most) {
    const length = Math.min(most, points.length - start);
    const group = Array.from({ length }, (_, j) => argumentFor(pointAt(points, start + j), naming));
    const reported = new Map<number, Outcome>();
    const report = (j: number, result: unknown, cause?: unknown): void => {
      if (!(j in group) || reported.has(j)) return;
      const outcome = toOutcome(result, options.expects);
      reported.set(j, outcome);
      onResult?.(start + j, outcome, typeof cause === 'string' ? cause : undefined);
    };
    const answer: unknown = await evaluator.evaluate(group, onResult ? { ...options, onResult: report } : options);
    if (!Array.isArray(answer) && !ArrayBuffer.isView(answer)) {
      throw wrongType("the evaluator's result", 'an array of losses', answer);
    }
    checkLength(answer as unknown[], "the evaluator's result", length);
    for (let j = 0; j < length; j++) {
      const outcome = toOutcome((answer as unknown[])[j], options.expects);
      if (!reported.has(j)) report(j, outcome);
      else if (!isDeepStrictEqual(reported.get(j), outcome)) warnOfTwoAnswers(evaluator);
      if (typeof outcome === 'number') losses[start + j] = outcome;
    }
    options.signal?.throwIfAborted();
  }
  return losses;
}

/** The one way in which the library asks anything. `onResult` hears of each point exactly once, whatever the evaluator. */
export function put(evaluator: Evaluator, points: Points, question: Question): Promise<Float64Array> {
  return evaluatePoints in evaluator
    ? (evaluator as PointsEvaluator)[evaluatePoints](points, question)
    : askForeign(evaluator, points, question);
}

/** Asks for plain numbers. */
export function ask(evaluator: Evaluator, points: Points, options: EvaluateOptions = {}): Promise<Float64Array> {
  return put(evaluator, points, options as Question);
}

/**
 * Hands each outcome to `onResult`, to keep, and keeps none. For `'loss'` it is a number or `Constrained`. For
 * `'residuals'` it is a Float64Array, or NaN for an evaluation that had none. Calls may overlap.
 */
export async function askOutcomes(
  evaluator: Evaluator,
  points: Points,
  question: Question & { expects: Expects },
): Promise<void> {
  await put(evaluator, points, question);
}

/** The same evaluator, which shows each outcome to `observe` on its way. */
export function observed(
  evaluator: Evaluator,
  observe: (outcome: Outcome, points: Points, j: number) => void,
): PointsEvaluator {
  return {
    concurrency: evaluator.concurrency,
    evaluate: (points, options) => evaluator.evaluate(points, options),
    [evaluatePoints]: (points, question) => {
      const onResult = (j: number, outcome: Outcome, cause?: string): void => {
        observe(outcome, points, j);
        question.onResult?.(j, outcome, cause);
      };
      return put(evaluator, points, { ...question, onResult });
    },
  };
}
