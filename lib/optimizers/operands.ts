import { wrongType } from '../arguments/errors.js';
import { checkFiniteMatrix, entriesFor } from '../arguments/matrices.js';
import { asType, checkFinite, checkLength, isVector, vectorLike, vectorType } from '../arguments/vectors.js';
import type { Vector, VectorLike, VectorType } from '../arguments/vectors.js';

/** Whether a least-squares call was given one row in place of a matrix. */
export function isRow(A: unknown): boolean {
  return Array.isArray(A) ? typeof A[0] === 'number' : ArrayBuffer.isView(A);
}

/** The entries of a least-squares call's matrix, or of its one row. */
export function rowsFor(A: unknown, theta: Vector): Vector {
  return entriesFor(isRow(A) ? [A] : A, theta);
}

export function responses(b: unknown, Type: VectorType, rows: number): Vector {
  const numbers = typeof b === 'number' ? [b] : vectorLike(b, 'b');
  checkLength(numbers, 'b', rows);
  return asType(numbers, Type);
}

export function lent(out: unknown, Type: VectorType, length: number): Vector {
  if (!isVector(out) || vectorType(out) !== Type) throw wrongType('out', `a ${Type.name}, like theta`, out);
  checkLength(out, 'out', length);
  return out;
}

/** Throws for the operand that made a product NaN or infinite, if one did. */
export function blameOperands(data: Vector, theta: Vector, b: VectorLike = []): void {
  checkFiniteMatrix(data, theta.length);
  checkFinite(b, 'b');
  checkFinite(theta, 'theta');
}
