// What is known of each fit of a call, as columns.
import { messageOf } from '../../arguments/errors.js';
import type { FitErrors } from '../../fitting/batch/problem.js';
import type { FitTable } from '../../fitting/batch/table.js';
import { pause, waitFor } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import type { CurveSolution } from '../result.js';
import type { CurveResult } from '../types.js';
import type { Chunk } from './batch.js';

/** Makes one fit, and gives what it throws in place of its solution. If the run is stopped meanwhile, neither counts. */
export function* attempt(fit: (signal?: AbortSignal) => Promise<CurveSolution>): Work<CurveSolution | Error> {
  let outcome!: CurveSolution | Error;
  yield* waitFor(async (signal) => {
    outcome = await fit(signal).catch((cause: unknown) =>
      cause instanceof Error ? cause : new Error(messageOf(cause), { cause }),
    );
  });
  yield* pause();
  return outcome;
}

export class Outcomes {
  /** A column for each parameter. */
  readonly params: Float64Array[];
  readonly stderr: Float64Array[];
  readonly fun: Float64Array;
  readonly r2: Float64Array;
  readonly dof: Uint32Array;
  readonly rows: Uint32Array;
  readonly success: Uint8Array;
  /** For the clean fits: the plain sum or Pearson's χ², and what stands for it in the covariance. */
  readonly plain: Float64Array;
  readonly squares: Float64Array;
  /** The fits that had a run to themselves. Any other is clean, or was not reached. */
  readonly singles = new Map<number, CurveSolution | Error>();
  done = 0;

  constructor(
    readonly count: number,
    size: number,
    readonly absoluteSigma = false,
    isRobust = false,
  ) {
    const unknown = (): Float64Array => new Float64Array(count).fill(NaN);
    [this.params, this.stderr] = [0, 1].map(() => Array.from({ length: size }, unknown));
    [this.fun, this.r2, this.plain] = [unknown(), unknown(), unknown()];
    this.squares = isRobust ? unknown() : this.plain;
    [this.dof, this.rows, this.success] = [new Uint32Array(count), new Uint32Array(count), new Uint8Array(count)];
  }

  isClean(group: number): boolean {
    return this.success[group] === 1 && !this.singles.has(group);
  }

  x(group: number): Float64Array {
    return Float64Array.from(this.params, (column) => column[group]);
  }

  recordClean({ groups, problem }: Chunk, table: FitTable, { plain, squares }: FitErrors, places: number[]): void {
    const explained = problem.common.model.response.isGaussian ? plain : table;
    const [owners, deviations] = [new Uint32Array(places.length), new Float64Array(places.length)];
    for (let i = 0; i < places.length; i++) {
      const k = places[i];
      const place = table.group(k);
      const group = (owners[i] = groups[place]);
      this.rows[group] = problem.rows[place];
      this.dof[group] = problem.dof(table, k);
      deviations[i] = this.absoluteSigma ? 1 : Math.sqrt(squares[k] / this.dof[group]);
      this.fun[group] = table.cost(k);
      this.r2[group] = 1 - explained.cost(k) / problem.nullCosts[place];
      this.plain[group] = plain.cost(k);
      this.squares[group] = squares[k];
      this.success[group] = 1;
    }
    this.params.forEach((values, j) => {
      const errors = this.stderr[j];
      for (let i = 0; i < places.length; i++) {
        values[owners[i]] = table.value(places[i], j);
        errors[owners[i]] = deviations[i] * plain.spread(places[i], j);
      }
    });
    this.done += places.length;
  }

  recordSingle(group: number, outcome: CurveSolution | Error): void {
    this.singles.set(group, outcome);
    this.done++;
    if (outcome instanceof Error) return;
    const { params, stderr, fun, r2, dof, residuals, success } = outcome.result as unknown as CurveResult;
    Object.keys(params).forEach((name, j) => {
      this.params[j][group] = params[name];
      this.stderr[j][group] = stderr[name];
    });
    [this.fun[group], this.r2[group], this.dof[group]] = [fun, r2, dof];
    [this.rows[group], this.success[group]] = [residuals.length, Number(success)];
  }
}
