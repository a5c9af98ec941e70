import type { Matrix } from '../arguments/matrices.js';
import type { Vector } from '../arguments/vectors.js';
import { range, vector } from '../linalg/dense.js';
import type { AnyResult } from '../search/run/types.js';
import type { Start } from '../search/space/start.js';
import { criticalValue } from '../statistics/student.js';
import type { Interval, Uncertainty } from '../statistics/uncertainty.js';

/** A result with errors, from either kind of start. */
export interface AnyFit extends AnyResult {
  stderr: Float64Array | Record<string, number>;
  covariance: Matrix<Float64Array>;
  dof: number;
  atBound: (number | string)[];
  intervals(level?: number): Interval[] | Record<string, Interval>;
}

type Errors = Pick<Uncertainty, 'stderr' | 'covariance' | 'dof' | 'intervals'>;

/** The parameters that have no error, since they are fixed or discrete. */
export const notFitted = ({ x0, box, space }: Start): number[] =>
  range(x0.length).filter((i) => !space.isContinuous(i) || (box && box.lower[i] === box.upper[i]));

/** What stands for the errors of a run that ended before it could measure them. */
function unmeasured(start: Start, rows: number): Errors {
  const n = start.x0.length;
  const stderr = new Float64Array(n).fill(NaN);
  const fixed = notFitted(start);
  for (const i of fixed) stderr[i] = 0;
  const data = vector(n * n, (k) => (stderr[k % n] === 0 || stderr[Math.floor(k / n)] === 0 ? 0 : NaN));
  return {
    stderr,
    covariance: { data, rows: n, cols: n },
    dof: Math.max(0, rows - n + fixed.length),
    intervals(x, level = 0.95) {
      const reach = criticalValue(level, Infinity);
      return Array.from(stderr, (error, i) => [x[i] - reach * error, x[i] + reach * error]);
    },
  };
}

function onBounds(start: Start, values: Vector): number[] {
  const { box, space } = start;
  if (!box) return [];
  const [lower, upper, fixed] = [space.outward(box.lower), space.outward(box.upper), notFitted(start)];
  return range(values.length).filter((i) => !fixed.includes(i) && (values[i] <= lower[i] || values[i] >= upper[i]));
}

/** Adds the errors to a run's result, in the start's shape, and says in its message what limits them. */
export function withErrors(result: AnyResult, start: Start, rows: number, uncertainty?: Uncertainty): AnyFit {
  const { space } = start;
  const errors = uncertainty ?? unmeasured(start, rows);
  const x = result.x.slice();
  const bound = onBounds(start, x);
  const sentences = [result.message];
  if (bound.length > 0) {
    const names = new Intl.ListFormat('en-GB').format(bound.map((i) => space.label(i)));
    sentences.push(`${names} ${bound.length > 1 ? 'are' : 'is'} on a bound, of which the errors take no account.`);
  }
  if (!uncertainty && Number.isFinite(result.fun)) sentences.push('The errors were not measured.');
  if (uncertainty?.dof === 0 && uncertainty.reach() === Infinity) {
    sentences.push('There are too few residuals to estimate errors from.');
  }
  const fit = Object.assign(result, {
    message: sentences.join(' '),
    stderr: space.shaped(errors.stderr.slice()),
    covariance: errors.covariance,
    dof: errors.dof,
    atBound: bound.map((i) => space.key(i)),
  });
  // Left out of the keys, so that a result can be cloned, compared and sent to another thread.
  const intervals: AnyFit['intervals'] = (level) => space.shaped(errors.intervals(x, level));
  return Object.defineProperty(fit, 'intervals', { value: intervals, writable: true, configurable: true }) as AnyFit;
}
