import type { Turn } from '../../kernels/turns.js';
import { vector } from '../../linalg/dense.js';
import type { Domain } from '../../search/domain.js';
import type { Sample, Search } from '../../search/protocol.js';
import type { Control } from '../../search/run/control.js';
import type { Work } from '../../support/work.js';
import type { RefitOptions } from '../problem.js';
import type { Programs } from './compiled-formula.js';
import { Jobs, measure } from './jobs.js';
import type { FactoredJob, Job, JobState, SolverSettings } from './jobs.js';
import type { NativeRows } from './rows.js';

/** Column `j` of a job's factor, above the last row. That of the residuals follows those of the parameters. */
export const factorColumn = ({ x, factor }: Pick<FactoredJob, 'x' | 'factor'>, j: number): Float64Array =>
  vector(x.length, (i) => factor[i * (x.length + 1) + j]);

/** In standard errors. A parameter that is no larger than its error then has seven digits. */
const TOLERANCE = 1e-8;

/** Errors shrink with the root of the rows, so beyond this many the same digits take a looser tolerance. */
const FEW_ROWS = 100;

/** The share of a limit that a search for starts may use. The rest is kept for the fit itself. */
const SEARCH_SHARE = 0.8;

type Box = Pick<Job, 'lower' | 'upper'>;

export interface SurveyOptions extends Partial<SolverSettings>, Pick<RefitOptions, 'held'> {
  /** The bounds, for programs whose points are not in the user's values. */
  box?: Box;
}

/** The addon's solver on one call's rows, within that call's limits. Its points are in the user's values. */
export class NativeSolver {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** How near to its minimum a fit must come, in standard errors. */
  readonly tolerance: number;

  constructor(
    readonly rows: NativeRows,
    readonly control: Control,
    readonly turn: Turn,
    /** The norm of the weighted observations. */
    readonly magnitude: number,
    { lower, upper }: Domain,
  ) {
    const { space } = control.task;
    [this.lower, this.upper] = [space.outward(lower), space.outward(upper)];
    this.tolerance = TOLERANCE * Math.sqrt(Math.max(1, rows.count / FEW_ROWS));
  }

  /** The evaluations that a search for starts may still make. */
  get spare(): number {
    const { budget, interruption, task } = this.control;
    const late = interruption.elapsed > SEARCH_SHARE * (task.maxTime ?? Infinity);
    if (late || budget.nit >= SEARCH_SHARE * budget.maxIterations) return 0;
    return Math.max(0, Math.floor(SEARCH_SHARE * budget.maxEvaluations) - budget.nfev);
  }

  /** Whether the budget has room for so many more. */
  affords(evaluations: number): boolean {
    const { budget } = this.control;
    return budget.nfev + evaluations <= budget.maxEvaluations;
  }

  #job({ count }: NativeRows, start: Float64Array, held: readonly number[], box: Box = this): Job {
    const pinned = (bounds: Float64Array): Float64Array => held.reduce((all, j) => all.with(j, start[j]), bounds);
    const [lower, upper] = [pinned(box.lower), pinned(box.upper)];
    return { begin: 0, count, magnitude: this.magnitude, start, lower, upper };
  }

  #checkLimits(): void {
    const { control } = this;
    control.check();
    if (control.budget.nfev >= control.budget.maxEvaluations) throw control.budget.spent();
  }

  /** Tells the run of evaluations and iterations, and of a point that may be its best. */
  *report(count: number, iterations = 0, point?: Sample): Search<void> {
    const lowest = point && point.f >= 0 ? { x: this.control.task.space.inward(point.x), f: point.f } : undefined;
    yield { kind: 'evaluated', count, iterations, lowest };
  }

  measure(programs: Programs, x: Float64Array): Work<FactoredJob> {
    return measure(this.rows, programs, x, this.magnitude);
  }

  /** Descends from all the starts at once, on these rows, by up to so many evaluations each. */
  *survey(
    rows: NativeRows,
    programs: Programs,
    starts: readonly Float64Array[],
    most: number,
    { held = [], box, ...settings }: SurveyOptions = {},
  ): Search<JobState[]> {
    this.#checkLimits();
    const { budget } = this.control;
    if (starts.length === 0) return [];
    if (!this.affords(starts.length * most)) throw budget.spent();
    const jobs = new Jobs(
      rows,
      programs,
      starts.map((start) => this.#job(rows, start, held, box)),
      { projection: 'never', tolerance: this.tolerance, target: -1, ...settings },
    );
    try {
      for (let left = most; ;) {
        left -= yield* jobs.advance(left, this.turn);
        const ends = jobs.read();
        if (left > 0 && ends.some(({ status }) => status === 'running')) continue;
        yield* this.report(ends.reduce((sum, { nfev }) => sum + nfev, 0));
        return ends;
      }
    } finally {
      jobs.close();
    }
  }

  /** The cost at which a descent ends. */
  targetFor({ goal = -1 }: RefitOptions): number {
    return Math.max(this.control.task.target ?? -1, goal);
  }

  /** Descends on all the rows, by up to so many evaluations, and reports each iteration. */
  follow(
    programs: Programs,
    start: Float64Array,
    most: number,
    projection: SolverSettings['projection'],
    options: RefitOptions = {},
  ): Search<FactoredJob> {
    const { rows, tolerance } = this;
    const job = this.#job(rows, start, options.held ?? []);
    const jobs = new Jobs(rows, programs, [job], { projection, tolerance, target: this.targetFor(options) });
    const factor = new Float64Array((start.length + 1) ** 2);
    return this.pursue(jobs, most, () => ({ factor, ...jobs.read(factor)[0] }));
  }

  /** The same for any one job, which it closes. */
  *pursue<End extends JobState>(job: Pick<Jobs, 'advance' | 'close'>, most: number, read: () => End): Search<End> {
    const { control } = this;
    const { budget, task } = control;
    try {
      for (let nfev = 0, nit = 0; ;) {
        this.#checkLimits();
        const allowed = Math.min(most - nfev, budget.maxEvaluations - budget.nfev, budget.maxIterations - budget.nit);
        yield* job.advance(task.onProgress ? 1 : allowed, this.turn);
        const end = read();
        yield* this.report(end.nfev - nfev, end.nit - nit, end);
        if (end.f <= (task.target ?? -1)) throw control.targetReached();
        ({ nfev, nit } = end);
        if (end.status !== 'running' || nfev >= most) return end;
      }
    } finally {
      job.close();
    }
  }
}
