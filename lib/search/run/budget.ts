import { Stopped } from './termination.js';
import type { RunOptions } from './types.js';

export const defaultBudget = (n: number): number => 10_000 + 1000 * n;

type Limits = Pick<RunOptions, 'maxEvaluations' | 'maxIterations' | 'maxTime'>;

/** The most evaluations for `n` parameters. The default holds only if no limit at all was given. */
export function evaluationLimit({ maxEvaluations, maxIterations, maxTime }: Limits, n: number): number {
  return maxEvaluations ?? ((maxIterations ?? maxTime) === undefined ? defaultBudget(n) : Infinity);
}

/** What a run has spent, and what it may. */
export class Budget {
  nfev = 0;
  njev = 0;
  nit = 0;
  /** The evaluations that gave NaN. */
  failures = 0;
  readonly maxEvaluations: number;
  readonly maxIterations: number;
  /** Evaluations that have been asked for, finished or not. Each takes its ordinal from this. */
  #claimed = 0;
  #resumed = false;

  constructor(
    limits: Limits,
    readonly n: number,
    readonly differentiable: boolean,
  ) {
    this.maxEvaluations = evaluationLimit(limits, n);
    this.maxIterations = limits.maxIterations ?? Infinity;
  }

  /** Starts counting again, from what a journal holds but cannot replay. */
  restart(nfev: number, njev: number): void {
    [this.nfev, this.#claimed, this.njev, this.nit, this.#resumed] = [nfev, nfev, njev, 0, nfev > 0];
    this.failures = 0;
  }

  /** The ordinal of one more evaluation, if there is room for it. */
  claim(): number | undefined {
    return this.#claimed < this.maxEvaluations ? this.#claimed++ : undefined;
  }

  spent(): Stopped {
    const { maxEvaluations, n } = this;
    const hopeless = (this.nit === 0 && !this.#resumed) || (!this.differentiable && maxEvaluations <= n);
    const message = hopeless
      ? `The budget is too small: maxEvaluations is ${maxEvaluations}, and x0 has a length of ${n}.`
      : `The budget of ${maxEvaluations} evaluations was spent before the run converged.`;
    return new Stopped('maxEvaluations', message);
  }

  checkIterations(): void {
    const { maxIterations } = this;
    if (this.nit < maxIterations) return;
    throw new Stopped(
      'maxIterations',
      `The limit of ${maxIterations} iterations was reached before the run converged.`,
    );
  }
}
