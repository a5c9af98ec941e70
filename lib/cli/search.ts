import { ask, evaluatePoints } from '../evaluators/ask.js';
import type { PointsEvaluator } from '../evaluators/ask.js';
import type { Evaluator } from '../evaluators/evaluator.js';
import { pointAt } from '../evaluators/points.js';
import { minimize } from '../minimize/index.js';
import type { MinimizeOptions, MinimizeResult } from '../minimize/index.js';
import { evaluationLimit } from '../search/run/budget.js';
import type { Terminal } from './output/terminal.js';
import { counted, duration, rounded, whole } from './output/words.js';
import { Trace } from './report/trace.js';

export interface Search {
  result: MinimizeResult;
  trace: Trace;
  milliseconds: number;
  /** What ended the run, if something threw. */
  error?: unknown;
}

/** How a run is going, to the evaluation: one iteration of a slow loss may take an hour. */
class Watch {
  readonly trace = new Trace();
  readonly #began = performance.now();
  #best = Infinity;
  #evaluations = 0;
  #iterations = 0;
  /** Evaluations that were not replayed from a journal, which alone tell the rate. */
  #fresh = 0;

  constructor(readonly limits: MinimizeOptions & { maxEvaluations: number }) {}

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  /** The evaluator, reporting each loss here on its way. */
  follow(evaluator: Evaluator): PointsEvaluator {
    return {
      concurrency: evaluator.concurrency,
      evaluate: (points, options) => evaluator.evaluate(points, options),
      [evaluatePoints]: (points, options) => {
        const onResult = (j: number, fun: number): void => {
          this.#fresh++;
          this.#evaluations++;
          if (fun < this.#best && Number.isFinite(fun)) {
            this.#best = fun;
            this.trace.add({ nfev: this.#evaluations, fun, x: pointAt(points, j) });
          }
          options.onResult?.(j, fun);
        };
        return ask(evaluator, points, { ...options, onResult });
      },
    };
  }

  readonly onProgress = (progress: Pick<MinimizeResult, 'x' | 'fun' | 'nfev' | 'nit'>): void => {
    if (Number.isFinite(progress.fun)) this.#best = progress.fun;
    this.#evaluations = progress.nfev;
    this.#iterations = progress.nit;
    this.trace.add(progress);
  };

  /** A run may converge at any moment, so the time left is that to its nearest limit. */
  readonly status = (): string => {
    const { elapsed } = this;
    if (this.#fresh === 0) return `waiting for the first evaluation, ${duration(elapsed)}`;
    const { maxEvaluations, maxIterations = Infinity, maxTime = Infinity } = this.limits;
    const each = elapsed / this.#fresh;
    const byIterations = this.#iterations > 0 ? this.#evaluations * (maxIterations / this.#iterations) : Infinity;
    const left = Math.min(maxTime - elapsed, each * (Math.min(maxEvaluations, byIterations) - this.#evaluations));
    const rate =
      each < 10 ? `${whole(1000 / each)}/s` : each < 1000 ? `${rounded(1000 / each, 2)}/s` : `${duration(each)} each`;
    return [
      `best ${this.#best < Infinity ? rounded(this.#best) : 'none'}`,
      counted(this.#evaluations, 'evaluation'),
      rate,
      ...(left < Infinity ? [`at most ${duration(Math.max(0, left))} left`] : []),
    ].join(' | ');
  };
}

/** Runs `minimize` with progress on the terminal. It rejects only if the run could not begin. */
export async function search(
  terminal: Terminal,
  evaluator: Evaluator,
  x0: number[],
  options: MinimizeOptions,
): Promise<Search> {
  const watch = new Watch({ ...options, maxEvaluations: evaluationLimit(options, x0.length) });
  const run = (): Promise<MinimizeResult> =>
    minimize(watch.follow(evaluator), x0, { ...options, onProgress: watch.onProgress });
  let outcome: Pick<Search, 'result' | 'error'>;
  try {
    outcome = { result: await terminal.showing(watch.status, run) };
  } catch (error) {
    const { result } = error as { result?: MinimizeResult };
    if (!result) throw error;
    outcome = { result, error };
  }
  watch.onProgress(outcome.result);
  return { ...outcome, trace: watch.trace, milliseconds: watch.elapsed };
}
