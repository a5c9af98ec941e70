import { addScaled, dot, square } from './dense.js';
import type { Rows } from './dense.js';

/** Above this, a sum has lost nothing that matters to underflow. */
const SAFE_SUM = 1e-290;

/** A vector's length, even where the squares of its entries would overflow or vanish. */
export function safeNorm(v: Float64Array): number {
  const squares = dot(v, v);
  if (squares > SAFE_SUM && squares < Infinity) return Math.sqrt(squares);
  const largest = v.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  return largest * Math.sqrt(v.reduce((sum, entry) => sum + (entry / largest) ** 2, 0));
}

/**
 * The square upper triangular R, by rows, of A = Q·R, from A's columns, which are left as they are. It is found by
 * modified Gram-Schmidt, whose R is as accurate as Householder's (Björck and Paige, 1992). With b as one more column,
 * R's last column holds Qᵀb.
 */
export function triangularFactor(columns: readonly Float64Array[]): Rows {
  const rest = columns.map((column) => column.slice());
  const R = square(rest.length, () => 0);
  rest.forEach((column, i) => {
    const length = (R[i][i] = safeNorm(column));
    if (length === 0) return;
    for (let k = 0; k < column.length; k++) column[k] /= length;
    for (let j = i + 1; j < rest.length; j++) {
      R[i][j] = dot(column, rest[j]);
      addScaled(rest[j], -R[i][j], column);
    }
  });
  return R;
}

/** The columns of an upper triangular matrix's inverse, from its rows. */
export function triangularInverse(R: Rows): Rows {
  return R.map((_, k) => {
    const column = new Float64Array(R.length);
    for (let i = k; i >= 0; i--) column[i] = (Number(i === k) - dot(R[i], column, k + 1)) / R[i][i];
    return column;
  });
}
