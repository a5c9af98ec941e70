import { integer } from './checks.js';
import { outOfRange, wrongType } from './errors.js';
import { checkLength, vectorLike, vectorType, isVector } from './vectors.js';
import type { Vector, VectorLike, VectorType } from './vectors.js';

/** A matrix in row-major order: the entry in row `i` and column `j` is `data[i * cols + j]`. */
export interface Matrix<Data extends VectorLike = VectorLike> {
  data: Data;
  rows: number;
  cols: number;
}

/** A {@link Matrix}, or an array of rows. */
export type MatrixLike = Matrix | readonly VectorLike[];

const size = integer(1);

function fromRows(rows: readonly unknown[], name: string, Type: VectorType): Matrix<Vector> {
  if (rows.length === 0) throw outOfRange(name, 'at least one row long', rows);
  const cols = size(vectorLike(rows[0], `${name}[0]`).length, `the length of ${name}[0]`);
  const data = new Type(rows.length * cols);
  for (let i = 0; i < rows.length; i++) {
    const row = vectorLike(rows[i], `${name}[${i}]`);
    checkLength(row, `${name}[${i}]`, cols);
    data.set(row, i * cols);
  }
  return { data, rows: rows.length, cols };
}

/** Checks a matrix's shape. Its data is copied only if it is not already of the given type. */
export function toMatrix(value: unknown, name: string, Type: VectorType): Matrix<Vector> {
  if (Array.isArray(value)) return fromRows(value, name, Type);
  if (typeof value !== 'object' || value === null || !('data' in value)) {
    throw wrongType(name, '{ data, rows, cols } or an array of rows', value);
  }
  const given = value as Partial<Matrix>;
  const rows = size(given.rows, `${name}.rows`);
  const cols = size(given.cols, `${name}.cols`);
  const data = vectorLike(given.data, `${name}.data`);
  checkLength(data, `${name}.data`, rows * cols);
  return { data: isVector(data) && vectorType(data) === Type ? data : new Type(data), rows, cols };
}

/** Throws for the first entry that is NaN or infinite, by its row and column. */
export function checkFiniteMatrix({ data, cols }: Matrix<Vector>, name: string): void {
  const at = data.findIndex((entry) => !Number.isFinite(entry));
  if (at >= 0) throw outOfRange(`${name}[${Math.floor(at / cols)}][${at % cols}]`, 'finite', data[at]);
}
