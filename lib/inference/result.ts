import type { Matrix } from '../arguments/matrices.js';
import { notFitted } from '../fitting/problem.js';
import { vector } from '../linalg/dense.js';
import { Domain } from '../search/domain.js';
import type { Control } from '../search/run/control.js';
import { answerOf, resultOf } from '../search/run/result.js';
import { caveatOn, CONVERGED } from '../search/run/termination.js';
import type { Caveat } from '../search/run/termination.js';
import type { AnyResult } from '../search/run/types.js';
import { onBounds } from '../search/run/warnings.js';
import { criticalValue } from '../statistics/student.js';
import type { Interval, Uncertainty } from '../statistics/uncertainty.js';
import type { Assessment } from './assessment.js';
import { derive } from './derived.js';
import type { Estimate } from './derived.js';
import { profileIntervals } from './intervals.js';
import type { FinishedFit } from './intervals.js';

/** A result with errors, from either kind of start. */
export interface AnyFit extends AnyResult {
  residuals: Float64Array;
  stderr: Float64Array | Record<string, number>;
  covariance: Matrix<Float64Array>;
  dof: number;
  atBound: (number | string)[];
  robustScale?: number;
  intervals(level?: number): Interval[] | Record<string, Interval>;
}

export interface Solution {
  result: AnyFit;
  /** Its uncertainty is missing if the run ended before that could be measured. */
  estimate: Estimate;
  /** How its run ended. */
  assessment: Assessment;
  /** What the result's message says beside its warnings, other than that all went well. */
  notes: string[];
}

type Errors = Pick<Uncertainty, 'stderr' | 'covariance' | 'dof' | 'intervals'>;

/** What stands for the errors of a run that ended before it could measure them. */
function unmeasured(n: number, fixed: readonly number[], rows: number): Errors {
  const stderr = new Float64Array(n).fill(NaN);
  for (const j of fixed) stderr[j] = 0;
  return {
    stderr,
    get covariance() {
      const data = vector(n * n, (k) => (stderr[k % n] === 0 || stderr[Math.floor(k / n)] === 0 ? 0 : NaN));
      return { data, rows: n, cols: n };
    },
    dof: Math.max(0, rows - n + fixed.length),
    intervals(x, level = 0.95) {
      const reach = criticalValue(level, Infinity);
      return Array.from(stderr, (error, i) => [x[i] - reach * error, x[i] + reach * error]);
    },
  };
}

/** Those of a logarithm's parameter are symmetric in that logarithm, and so stay above 0. */
function intervalsOf({ space, x }: Estimate, errors: Errors, level?: number): Interval[] {
  return errors.intervals(x, level).map((ends, j) => {
    const byRatio = (end: number): number => x[j] * Math.exp((end - x[j]) / x[j]);
    return space.isLogarithm(j) ? [byRatio(ends[0]), byRatio(ends[1])] : ends;
  });
}

/** A result's methods. They are made here, so that they keep nothing of the run alive. */
function methodsOf(fit: FinishedFit & Estimate, errors: Errors): Pick<AnyFit, 'intervals'> & Record<string, unknown> {
  const { space } = fit;
  return {
    intervals: (level?: number) => space.shaped(intervalsOf(fit, errors, level)),
    profile: async (level?: unknown, options?: unknown) => space.shaped(await profileIntervals(fit, level, options)),
    derive: (quantity: unknown, level?: unknown) => derive(fit, quantity, level),
  };
}

export const boundCaveats = (bound: readonly number[]): Caveat[] =>
  caveatOn('atBound', bound, { detail: 'The errors take no account of it.' });

/** A fit's result, in the start's shape and the user's values. */
export function solutionOf(
  control: Control,
  end: Assessment,
  residuals: Float64Array,
  more: Pick<FinishedFit & Estimate, 'reopen' | 'robust' | 'definitions' | 'isGrouped'>,
): Solution {
  const { x0, box, space } = control.task;
  const { x: coordinates, f } = answerOf(control, end);
  const x = space.outward(new Float64Array(coordinates));
  const uncertainty = end.uncertainty?.inUnits(space.stretches(x));
  const fixed = notFitted({ space, domain: Domain.around(x0, box) });
  const errors = uncertainty ?? unmeasured(x.length, fixed, residuals.length);
  const isFixed = new Set(fixed);
  const bound = onBounds(control.task, coordinates).filter((j) => !isFixed.has(j));

  const sentences = [end.message];
  if (!uncertainty && Number.isFinite(f)) sentences.push('The errors were not measured.');
  if (uncertainty?.dof === 0 && uncertainty.reach() === Infinity) {
    sentences.push('There are too few residuals to estimate errors from.');
  }
  const caveats = [...(end.caveats ?? []), ...boundCaveats(bound)];
  const result = Object.assign(
    resultOf(control, { reason: end.reason, message: sentences.join(' '), caveats, at: end.at }),
    {
      residuals,
      stderr: space.shaped(errors.stderr.slice()),
      ...(!more.isGrouped && { covariance: errors.covariance }),
      dof: errors.dof,
      atBound: bound.map((j) => space.key(j)),
      ...(more.robust && { robustScale: more.robust.scale }),
    },
  );
  if (more.isGrouped) withLazyCovariance(result, errors);
  const bounds = box && { lower: space.outward(box.lower), upper: space.outward(box.upper) };
  const estimate = {
    ...more,
    space,
    x,
    f,
    noise: end.noise,
    box: bounds,
    fixed,
    uncertainty,
    warnings: result.warnings,
  };
  const notes = [...sentences, ...control.remarks].filter((sentence) => sentence !== CONVERGED);
  return { result: withMethods(result, methodsOf(estimate, errors)) as AnyFit, estimate, assessment: end, notes };
}

/** It grows with the square of the levels, so it is made when it is read, and a copy of the result does not read it. */
function withLazyCovariance(result: object, errors: Errors): void {
  Object.defineProperty(result, 'covariance', { get: () => errors.covariance, configurable: true });
}

/** Methods are left out of a result's keys, so that it can be cloned, compared and sent to another thread. */
export function withMethods<Result extends object, Methods extends object>(
  result: Result,
  methods: Methods,
): Result & Methods {
  for (const [name, value] of Object.entries(methods)) {
    Object.defineProperty(result, name, { value, writable: true, configurable: true });
  }
  return result as Result & Methods;
}
