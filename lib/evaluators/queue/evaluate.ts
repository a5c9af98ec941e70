import { codeOf } from '../../arguments/errors.js';
import { ask, evaluatePoints } from '../ask.js';
import type { Evaluator } from '../evaluator.js';
import { startTimeout, timedOut, toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import { CLOSED, ManagedEvaluator } from '../managed.js';
import type { Points } from '../points.js';
import type { Brief } from './format.js';

/** For an evaluator with no timeout of its own. It is asked to stop, but is not waited for. */
function askWithin(evaluator: Evaluator, points: Points, brief: Brief, stop: AbortController): Promise<Float64Array> {
  const { batch, timeout } = brief;
  const { signal } = stop;
  const started = performance.now();
  const expire = (): void => stop.abort(Object.assign(new Error(), timedOut(timeout)));
  const timer = startTimeout(timeout, expire);
  return new Promise<Float64Array>((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    ask(evaluator, points, { batch, signal }).then((losses) => {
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
  brief: Brief,
  stop: AbortController,
): Promise<number | Failure> {
  try {
    // Our evaluators time the evaluation alone, without the start of a thread that replaces the last one to hang.
    const losses = await (evaluator instanceof ManagedEvaluator
      ? evaluator[evaluatePoints](points, { batch: brief.batch, signal: stop.signal }, brief.timeout)
      : askWithin(evaluator, points, brief, stop));
    return losses[0];
  } catch (error) {
    if (codeOf(error) === CLOSED) throw error;
    return toFailure(error);
  }
}
