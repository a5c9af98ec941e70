import { integer } from './checks.js';
import { outOfRange, wrongType } from './errors.js';
import { asType, checkLength, list, vectorLike, vectorType } from './vectors.js';
import type { List, Vector, VectorLike } from './vectors.js';

/** A matrix in row-major order: the entry in row `i` and column `j` is `data[i * cols + j]`. */
export interface Matrix<Data extends VectorLike = VectorLike> {
  data: Data;
  rows: number;
  cols: number;
}

/** A {@link Matrix}, or an array of rows. */
export type MatrixLike = Matrix | readonly VectorLike[];

/** A matrix whose entries, and whose rows after the first, are still unchecked. */
export type Shape = { rows: number; cols: number } & ({ data: List } | { nested: readonly unknown[] });

const size = integer(1, 2 ** 32 - 1);

/** Takes no time that grows with the matrix. Every matrix argument is called A. */
export function shapeOf(A: unknown): Shape {
  if (Array.isArray(A)) {
    if (A.length === 0) throw outOfRange('A', 'at least one row long', A);
    return { rows: A.length, cols: size(list(A[0], 'A[0]').length, 'the length of A[0]'), nested: A };
  }
  const given = (A ?? {}) as Partial<Matrix>;
  if (given.data === undefined) throw wrongType('A', '{ data, rows, cols } or an array of rows', A);
  const shape = {
    rows: size(given.rows, 'A.rows'),
    cols: size(given.cols, 'A.cols'),
    data: list(given.data, 'A.data'),
  };
  checkLength(shape.data, 'A.data', shape.rows * shape.cols);
  return shape;
}

/** The entries of a matrix that is to multiply `vector`, copied only if they are not already of its type. */
export function entriesFor(A: unknown, vector: Vector): Vector {
  const shape = shapeOf(A);
  const Type = vectorType(vector);
  if (shape.cols !== vector.length) {
    throw outOfRange('the number of columns of A', `${vector.length}, one for each parameter`, shape.cols);
  }
  if ('data' in shape) return asType(vectorLike(shape.data, 'A.data'), Type);
  const { rows, cols, nested } = shape;
  const data = new Type(rows * cols);
  for (let i = 0; i < rows; i++) {
    const row = vectorLike(nested[i], `A[${i}]`);
    checkLength(row, `A[${i}]`, cols);
    data.set(row, i * cols);
  }
  return data;
}

/** Throws for the first entry that is NaN or infinite, by its row and column. */
export function checkFiniteMatrix(data: Vector, cols: number): void {
  const at = data.findIndex((entry) => !Number.isFinite(entry));
  if (at >= 0) throw outOfRange(`A[${Math.floor(at / cols)}][${at % cols}]`, 'finite', data[at]);
}
