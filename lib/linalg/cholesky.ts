import { dot, square } from './dense.js';
import type { Rows } from './dense.js';

/** The lower triangular L with L·Lᵀ = A. A pivot that rounding has eaten is replaced by a small positive one. */
export function cholesky(size: number, entry: (i: number, j: number) => number): Rows {
  const L = square(size, () => 0);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) L[i][j] = (entry(i, j) - dot(L[i], L[j], j)) / L[j][j];
    const pivot = entry(i, i) - dot(L[i], L[i], i);
    L[i][i] = Math.sqrt(Math.max(Math.abs(pivot), 1e-15 * entry(i, i), Number.MIN_VALUE));
  }
  return L;
}

/** Solves L·x = b. */
export function solveLower(L: Rows, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let i = 0; i < x.length; i++) x[i] = (x[i] - dot(L[i], x, i)) / L[i][i];
  return x;
}

/** Solves Lᵀ·x = b. */
export function solveUpper(L: Rows, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let i = x.length - 1; i >= 0; i--) {
    if (x[i] === 0) continue;
    x[i] /= L[i][i];
    for (let j = 0; j < i; j++) x[j] -= L[i][j] * x[i];
  }
  return x;
}
