import { checkFiniteMatrix, entriesFor } from '../arguments/matrices.js';
import type { MatrixLike } from '../arguments/matrices.js';
import { addon } from '../kernels/addon.js';
import type { LinearModel } from './types.js';

function predict(A: MatrixLike, coefficients: Float64Array, intercept: number): Float64Array {
  const data = entriesFor(A, coefficients);
  const out = new Float64Array(data.length / coefficients.length);
  addon().predict(data, coefficients, out);
  let finite = true;
  for (let i = 0; i < out.length; i++) {
    out[i] += intercept;
    finite &&= Number.isFinite(out[i]);
  }
  // An entry that is not finite always shows in its row's result, so A is searched only then.
  if (!finite) checkFiniteMatrix(data, coefficients.length);
  return out;
}

export function linearModel(fields: Omit<LinearModel, 'predict'>): LinearModel {
  const { coefficients, intercept } = fields;
  const column = coefficients.findIndex((value) => !Number.isFinite(value));
  if (column >= 0 || !Number.isFinite(intercept)) {
    const which = column >= 0 ? `the coefficient of column ${column}` : 'the intercept';
    throw new RangeError(`${which} is too large for a 64-bit number: rescale A or b`);
  }
  return { ...fields, predict: (A) => predict(A, coefficients, intercept) };
}
