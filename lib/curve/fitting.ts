import { vector } from '../linalg/dense.js';
import { Budget } from '../search/run/budget.js';
import { Interruption } from '../search/run/interruption.js';
import type { Objective } from './model.js';
import { Descents } from './native/descents.js';
import type { Descent, Point, Settings } from './native/descents.js';
import type { Rows } from './native/rows.js';
import type { Task } from './task.js';

/** A descent on all the rows, with the triangular factor of [J r] where it ended. */
export interface Fit extends Descent {
  factor: Float64Array;
}

/** Column `j` of a fit's factor, above the last row. That of the residuals follows those of the parameters. */
export const factorColumn = ({ x, factor }: Fit, j: number): Float64Array =>
  vector(x.length, (i) => factor[i * (x.length + 1) + j]);

/** In standard errors. A parameter that is no larger than its error then has seven digits. */
const TOLERANCE = 1e-8;

/** Errors shrink with the root of the rows, so beyond this many the same digits take a looser tolerance. */
const FEW_ROWS = 100;

/** The share of a limit that a search for starts may use. The rest is kept for the fit itself. */
const SEARCH_SHARE = 0.8;

/** One call's work in the addon, within its limits. Whatever reaches a limit throws an Ending. */
export class Fitting {
  readonly budget: Budget;
  readonly interruption: Interruption;
  /** How near to its minimum a fit must come, in standard errors. */
  readonly tolerance: number;
  /** What the result holds if a limit is reached. */
  best: Point;
  /** The norm of the weighted observations. */
  magnitude = 0;

  constructor(
    readonly task: Task,
    readonly rows: Rows,
  ) {
    const { parameters, options } = task;
    this.budget = new Budget(
      { ...options, maxEvaluations: options.maxEvaluations ?? Infinity },
      parameters.length,
      true,
    );
    this.interruption = new Interruption(options.signal, options.maxTime);
    this.tolerance = TOLERANCE * Math.sqrt(Math.max(1, rows.count / FEW_ROWS));
    this.best = { x: task.start, fun: NaN };
  }

  /** The evaluations that a search for starts may still make. */
  get spare(): number {
    const { budget, interruption, task } = this;
    const late = interruption.elapsed > SEARCH_SHARE * (task.options.maxTime ?? Infinity);
    if (late || budget.nit >= SEARCH_SHARE * budget.maxIterations) return 0;
    return Math.max(0, Math.floor(SEARCH_SHARE * budget.maxEvaluations) - budget.nfev);
  }

  #open(rows: Rows, objective: Objective, starts: readonly Float64Array[], given: Partial<Settings>): Descents {
    const { magnitude, tolerance } = this;
    const { lower, upper } = this.task;
    const settings: Settings = { lower, upper, magnitude, tolerance, target: -1, projection: 'never', ...given };
    return new Descents(rows, objective, starts, settings);
  }

  #checkLimits(): void {
    const { interruption, budget } = this;
    interruption.checkClock();
    interruption.signal.throwIfAborted();
    budget.checkIterations();
    if (budget.nfev >= budget.maxEvaluations) throw budget.spent();
  }

  /** The sum of squares and the factor at one point. It is no part of the search, so no limit counts it or stops it. */
  async measure(objective: Objective, x: Float64Array, rows = this.rows): Promise<Fit> {
    const descents = this.#open(rows, objective, [x], { lower: x, upper: x });
    try {
      await descents.advance(1);
      const factor = new Float64Array((x.length + 1) ** 2);
      return { factor, ...descents.read(factor)[0] };
    } finally {
      descents.close();
    }
  }

  /** Descends from as many of the starts as can be spared, by up to so many evaluations each. */
  async survey(
    rows: Rows,
    objective: Objective,
    all: readonly Float64Array[],
    most: number,
    settings: Partial<Settings>,
  ): Promise<Descent[]> {
    this.#checkLimits();
    const starts = all.slice(0, Math.floor(this.spare / most));
    if (starts.length === 0) return [];
    const descents = this.#open(rows, objective, starts, settings);
    try {
      for (let left = most; ;) {
        left -= await descents.advance(left, this.interruption.signal);
        const ends = descents.read();
        if (left > 0 && ends.some(({ status }) => status === 'running')) continue;
        for (const { nfev } of ends) this.budget.nfev += nfev;
        return ends;
      }
    } finally {
      descents.close();
    }
  }

  /** Descends on all the rows, by up to so many evaluations, and reports each iteration. */
  async follow(objective: Objective, start: Float64Array, most: number, settings?: Partial<Settings>): Promise<Fit> {
    const { budget, task } = this;
    const descents = this.#open(this.rows, objective, [start], { target: task.options.target ?? -1, ...settings });
    const factor = new Float64Array((start.length + 1) ** 2);
    try {
      for (let nfev = 0, nit = 0; ;) {
        this.#checkLimits();
        const allowed = Math.min(most - nfev, budget.maxEvaluations - budget.nfev, budget.maxIterations - budget.nit);
        await descents.advance(task.options.onProgress ? 1 : allowed, this.interruption.signal);
        const [end] = descents.read(factor);
        budget.nfev += end.nfev - nfev;
        this.offer(end);
        if (end.nit > nit) await this.iterate(end.nit - nit);
        ({ nfev, nit } = end);
        if (end.status !== 'running' || nfev >= most) return { factor, ...end };
      }
    } finally {
      descents.close();
    }
  }

  offer(point: Point): void {
    if (point.fun < this.best.fun || (Number.isNaN(this.best.fun) && !Number.isNaN(point.fun))) this.best = point;
  }

  /** From here on sums are of another kind, so the best point stands only until there is any other. */
  changeScale(x = this.best.x): void {
    this.best = { x, fun: NaN };
  }

  /** Counts iterations, and tells `onProgress` of the last. */
  async iterate(count = 1): Promise<void> {
    const { budget, best, task, interruption } = this;
    budget.nit += count;
    if (!task.options.onProgress) return;
    const { nfev, nit } = budget;
    const standing = { x: best.x.slice(), params: task.byName(best.x), fun: best.fun, nfev, njev: nfev, nit };
    await interruption.wait(task.options.onProgress({ ...standing, elapsed: interruption.elapsed }));
  }
}
