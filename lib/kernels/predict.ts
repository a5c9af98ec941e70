import { checkFiniteMatrix } from '../arguments/matrices.js';
import { checkFinite } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { addon } from './addon.js';

/** Writes `Aθ + intercept` to `out`, for an A in row-major order. All three arrays are of one type. */
export function predictRows(data: Vector, theta: Vector, out: Vector, intercept = 0): void {
  addon().predict(data, theta, out);
  let finite = true;
  for (let i = 0; i < out.length; i++) {
    if (intercept !== 0) out[i] += intercept;
    finite &&= Number.isFinite(out[i]);
  }
  if (finite) return;
  // An operand that is not finite always shows in a result, so they are searched only then.
  checkFiniteMatrix(data, theta.length);
  checkFinite(theta, 'theta');
}
