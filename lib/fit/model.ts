import { entriesFor } from '../arguments/matrices.js';
import type { MatrixLike } from '../arguments/matrices.js';
import type { NativeModel } from '../kernels/data-types.js';
import { predictRows } from '../kernels/predict.js';
import { criticalValue } from '../statistics/student.js';
import { linearBand } from './band.js';
import type { LinearErrors } from './band.js';
import type { LinearModel } from './types.js';

function predictEntries(
  data: ReturnType<typeof entriesFor>,
  coefficients: Float64Array,
  intercept: number,
): Float64Array {
  const out = new Float64Array(data.length / coefficients.length);
  predictRows(data, coefficients, out, intercept);
  return out;
}

export const predict = (A: MatrixLike, coefficients: Float64Array, intercept: number): Float64Array =>
  predictEntries(entriesFor(A, coefficients), coefficients, intercept);

function checkSize({ coefficients, intercept }: NativeModel): void {
  const column = coefficients.findIndex((value) => !Number.isFinite(value));
  if (column < 0 && Number.isFinite(intercept)) return;
  const which = column >= 0 ? `the coefficient of column ${column}` : 'the intercept';
  throw new RangeError(`${which} is too large for a 64-bit number: rescale A or b`);
}

type Intervals = Pick<LinearModel, 'intervals' | 'interceptInterval' | 'band'>;

const kept = new WeakMap<LinearModel, LinearErrors>();

/** Undefined under a penalty, and for too many columns. */
export const errorsOf = (model: LinearModel): LinearErrors | undefined => kept.get(model);

function intervalsOf({ coefficients, intercept, errors }: NativeModel, forBands?: LinearErrors): Intervals {
  function given(): NonNullable<typeof errors> {
    if (errors) return errors;
    throw new TypeError('a fit with a penalty has no intervals, since the penalty biases its coefficients');
  }
  function around(value: number, error: number, t: number): [number, number] {
    const reach = error === 0 ? 0 : t * error;
    return [value - reach, value + reach];
  }
  return {
    intervals(level = 0.95) {
      const t = criticalValue(level, given().dof);
      return Array.from(coefficients, (value, j) => around(value, given().stderr[j], t));
    },
    interceptInterval: (level = 0.95) => around(intercept, given().interceptStderr, criticalValue(level, given().dof)),
    band(A, level, options) {
      given();
      if (!forBands) throw new RangeError('a fit of over 2,000 columns, or of far more columns than rows, has no band');
      const data = entriesFor(A, coefficients);
      return linearBand(forBands, data, predictEntries(data, coefficients, intercept), level, options);
    },
  };
}

const HIDDEN = { enumerable: false };

export function linearModel(found: NativeModel, iterations: number): LinearModel {
  checkSize(found);
  const { intercept, converged, r2, rmse, l1, errors, path } = found;
  // The addon's arrays are of the main realm, which a test runner's sandbox is not.
  const coefficients = new Float64Array(found.coefficients);
  const forBands = errors?.leverage && {
    dof: errors.dof,
    deviation: errors.deviation,
    largestWeight: errors.largestWeight,
    leverage: errors.leverage,
  };
  const model: LinearModel = {
    coefficients,
    intercept,
    iterations,
    converged,
    r2,
    rmse,
    l1,
    ...(path && { path: Array.from(path.penalties, (penalty, k) => ({ l1: penalty, error: path.errors[k] })) }),
    ...(errors && {
      stderr: new Float64Array(errors.stderr),
      interceptStderr: errors.interceptStderr,
      dof: errors.dof,
    }),
    undetermined: Array.from(errors?.undetermined ?? []),
    ...intervalsOf(found, forBands),
    predict: (A) => predict(A, coefficients, intercept),
  };
  if (forBands) kept.set(model, forBands);
  // A program that takes `predict` off and posts the rest to a thread must find no other function there.
  return Object.defineProperties(model, { intervals: HIDDEN, interceptInterval: HIDDEN, band: HIDDEN });
}
