import { codeOf } from '../../arguments/errors.js';
import { evaluatePoints, put } from '../ask.js';
import type { Question } from '../ask.js';
import type { Evaluator } from '../evaluator.js';
import { startTimeout, timedOut, toFailure } from '../failure.js';
import { CLOSED, ManagedEvaluator } from '../managed.js';
import type { Outcome } from '../outcome.js';
import type { Points } from '../points.js';
import type { Answer, Brief } from './format.js';

/** A wrapper that passes its options on would report the inner evaluator's result, where its own is wanted. */
function byResultAlone(evaluator: Evaluator): Evaluator {
  if (evaluatePoints in evaluator) return evaluator;
  return { evaluate: (points, options) => evaluator.evaluate(points, { ...options, onResult: undefined }) };
}

/** For an evaluator with no timeout of its own. It is asked to stop, but is not waited for. */
function askWithin(
  evaluator: Evaluator,
  points: Points,
  question: Question,
  timeout: number,
  stop: AbortController,
): Promise<unknown> {
  const { signal } = stop;
  const started = performance.now();
  const expire = (): void => stop.abort(Object.assign(new Error(), timedOut(timeout)));
  const timer = startTimeout(timeout, expire);
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    put(byResultAlone(evaluator), points, question).then((losses) => {
      // A synchronous loss keeps the timer from firing.
      if (performance.now() - started > timeout) expire();
      resolve(losses);
    }, reject);
  }).finally(() => clearTimeout(timer));
}

/** The outcome of one job's point. It throws only if the evaluator has been closed. */
export async function outcomeAt(
  evaluator: Evaluator,
  points: Points,
  { batch, expects, naming, timeout }: Brief,
  stop: AbortController,
): Promise<Answer> {
  let answer: Answer = { outcome: NaN };
  const onResult = (_: number, outcome: Outcome, cause?: string): void => void (answer = { outcome, cause });
  const question = { batch, expects, naming, signal: stop.signal, onResult };
  try {
    // Our evaluators time the evaluation alone, without the start of a thread that replaces the last one to hang.
    await (evaluator instanceof ManagedEvaluator
      ? evaluator[evaluatePoints](points, question, timeout)
      : askWithin(evaluator, points, question, timeout, stop));
    return answer;
  } catch (error) {
    if (codeOf(error) === CLOSED) throw error;
    return { outcome: toFailure(error) };
  }
}
