import { observed } from '../evaluators/ask.js';
import type { Evaluator } from '../evaluators/evaluator.js';
import type { Expects, Outcome } from '../evaluators/outcome.js';
import { leastSquares } from '../least-squares/index.js';
import type { LeastSquaresOptions } from '../least-squares/index.js';
import { dot } from '../linalg/dense.js';
import { minimize } from '../minimize/index.js';
import type { MinimizeOptions, MinimizeProgress, MinimizeResult } from '../minimize/index.js';
import { compare, CONSTRAINT_TOLERANCE, violationOf } from '../search/feasibility.js';
import type { Value } from '../search/protocol.js';
import { evaluationLimit } from '../search/run/budget.js';
import type { NamedStart } from '../search/space/types.js';
import type { Terminal } from './output/terminal.js';
import { counted, duration, rounded, whole } from './output/words.js';

export type SearchOptions = MinimizeOptions & LeastSquaresOptions;

export interface WatchedRun<Result = MinimizeResult> {
  result: Result;
  milliseconds: number;
  /** What ended the run, if something threw. */
  error?: unknown;
}

/** How a run is going, to the evaluation: one iteration of a slow loss may take an hour. */
class RunMonitor {
  readonly #began = performance.now();
  readonly #sign: number;
  readonly #tolerance: number;
  #best: Value = { f: NaN };
  #evaluations = 0;
  #iterations = 0;
  /** Evaluations that were not replayed from a journal, which alone tell the rate. */
  #fresh = 0;

  constructor(readonly options: SearchOptions & { maxEvaluations: number }) {
    this.#sign = options.maximize ? -1 : 1;
    this.#tolerance = options.constraintTolerance ?? CONSTRAINT_TOLERANCE;
  }

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  /** Only the run knows how it weighs residuals, so a weighed sum waits for its next iteration. */
  #valueOf(outcome: Outcome): Value {
    if (typeof outcome === 'number') return { f: this.#sign * outcome };
    if ('fun' in outcome) return { ...outcome, f: this.#sign * outcome.fun };
    return { f: (this.options.robust ?? this.options.sigma) ? NaN : dot(outcome, outcome) };
  }

  readonly onOutcome = (outcome: Outcome): void => {
    this.#fresh++;
    this.#evaluations++;
    const value = this.#valueOf(outcome);
    if (compare(value, this.#best, this.#tolerance) < 0) this.#best = value;
  };

  readonly onProgress = (progress: Omit<MinimizeProgress, 'elapsed'>): void => {
    const { fun, violation = 0 } = progress;
    if (Number.isFinite(fun)) this.#best = { f: this.#sign * fun, atMostZero: Float64Array.of(violation) };
    this.#evaluations = progress.nfev;
    this.#iterations = progress.nit;
  };

  get #standing(): string {
    if (!Number.isFinite(this.#best.f)) return 'best none';
    const violation = violationOf(this.#best);
    const broken = violation > this.#tolerance ? `, infeasible by ${rounded(violation, 2)}` : '';
    return `best ${rounded(this.#sign * this.#best.f)}${broken}`;
  }

  /** A run may converge at any moment, so the time left is that to its nearest limit. */
  readonly status = (): string => {
    const { elapsed } = this;
    if (this.#fresh === 0) return `waiting for the first evaluation, ${duration(elapsed)}`;
    const { maxEvaluations, maxIterations = Infinity, maxTime = Infinity } = this.options;
    const each = elapsed / this.#fresh;
    const byIterations = this.#iterations > 0 ? this.#evaluations * (maxIterations / this.#iterations) : Infinity;
    const left = Math.min(maxTime - elapsed, each * (Math.min(maxEvaluations, byIterations) - this.#evaluations));
    const rate =
      each < 10 ? `${whole(1000 / each)}/s` : each < 1000 ? `${rounded(1000 / each, 2)}/s` : `${duration(each)} each`;
    return [
      this.#standing,
      counted(this.#evaluations, 'evaluation'),
      rate,
      ...(left < Infinity ? [`at most ${duration(Math.max(0, left))} left`] : []),
    ].join(' | ');
  };
}

/** Either call, from either kind of start. */
type Minimizer = (evaluator: Evaluator, x0: unknown, options: SearchOptions) => Promise<MinimizeResult>;

/** Runs `minimize`, or `leastSquares` for residuals, with progress on the terminal. It rejects only if the run could not begin. */
export async function search<Result = MinimizeResult>(
  terminal: Terminal,
  evaluator: Evaluator,
  x0: number[] | NamedStart,
  options: SearchOptions,
  expects: Expects = 'loss',
): Promise<WatchedRun<Result>> {
  const call = (expects === 'loss' ? minimize : leastSquares) as Minimizer;
  const watch = new RunMonitor({ ...options, maxEvaluations: evaluationLimit(options, Object.keys(x0).length) });
  const run = (): Promise<MinimizeResult> =>
    call(observed(evaluator, watch.onOutcome), x0, { ...options, onProgress: watch.onProgress });
  let outcome: Pick<WatchedRun, 'result' | 'error'>;
  try {
    outcome = { result: await terminal.showing(watch.status, run) };
  } catch (error) {
    const { result } = error as { result?: MinimizeResult };
    if (!result) throw error;
    outcome = { result, error };
  }
  return { ...outcome, result: outcome.result as Result, milliseconds: watch.elapsed };
}
