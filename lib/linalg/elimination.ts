import { addScaled, lowest, scaled, unit, vector } from './dense.js';
import type { Rows } from './dense.js';

/** Takes out the row that is largest in a column, and subtracts it from the others until they are 0 there. */
function pivotOn(rows: Rows, column: number): { pivot: Float64Array; others: Rows } {
  const at = lowest(rows.map((row) => -Math.abs(row[column])));
  return { pivot: rows[at], others: rows.filter((_, j) => j !== at).map((row) => cleared(row, rows[at], column)) };
}

function cleared(row: Float64Array, pivot: Float64Array, column: number): Float64Array {
  const result = addScaled(row.slice(), -row[column] / pivot[column] || 0, pivot);
  result[column] = 0;
  return result;
}

/** A basis of those combinations of the rows that are 0 in these columns. */
export const vanishingAt = (rows: Rows, columns: readonly number[]): Rows =>
  columns.reduce((basis, column) => pivotOn(basis, column).others, rows);

/**
 * For rows that are a basis of these columns, the rows `d` with `d[a]·rows[b]` 1 where a is b, and otherwise 0. It is
 * Gauss-Jordan elimination, whose pivots do not depend on the columns' units.
 */
export function dualBasis(rows: Rows, columns: readonly number[]): Rows {
  const [count, n] = [rows.length, rows[0].length];
  let waiting: Rows = rows.map((row, j) => {
    const augmented = unit(n + count, n + j);
    augmented.set(row);
    return augmented;
  });
  let done: Rows = [];
  for (const column of columns) {
    const { pivot, others } = pivotOn(waiting, column);
    done = [...done.map((row) => cleared(row, pivot, column)), scaled(pivot, 1 / pivot[column])];
    waiting = others;
  }
  return rows.map((_, a) => {
    const dual = vector(n, () => 0);
    columns.forEach((column, k) => (dual[column] = done[k][n + a]));
    return dual;
  });
}

/** `triangle -= scale · v·vᵀ`. It goes by fours, since V8 checks each array anew in every turn of a loop. */
function subtractOuter(triangle: Float64Array, v: Float64Array, scale: number): void {
  for (let i = 0, at = 0; i < v.length; i++) {
    const factor = v[i] * scale;
    let j = 0;
    for (; j + 3 <= i; j += 4) {
      triangle[at++] -= factor * v[j];
      triangle[at++] -= factor * v[j + 1];
      triangle[at++] -= factor * v[j + 2];
      triangle[at++] -= factor * v[j + 3];
    }
    for (; j <= i; j++) triangle[at++] -= factor * v[j];
  }
}

/**
 * Replaces a symmetric matrix, of which only the lower triangle is stored, by minus its inverse: Goodnight, "A Tutorial
 * on the SWEEP Operator" (1979). No pivot may be 0 when its turn comes.
 */
export function sweep(matrix: Float64Array, size: number): void {
  const column = new Float64Array(size);
  for (let k = 0; k < size; k++) {
    for (let i = 0; i < size; i++) column[i] = matrix[packed(i, k)];
    const inverse = 1 / column[k];
    subtractOuter(matrix, column, inverse);
    for (let i = 0; i < size; i++) matrix[packed(i, k)] = column[i] * inverse;
    matrix[packed(k, k)] = -inverse;
  }
}

/** Where entry (i, j) of a symmetric matrix lies, if its lower triangle is stored row after row. */
export const packed = (i: number, j: number): number => (i < j ? ((j * (j + 1)) >> 1) + i : ((i * (i + 1)) >> 1) + j);
