import { dot, identity, norm, vector } from './dense.js';
import type { Rows } from './dense.js';
import { rotate } from './eigen.js';

/** Jacobi's sweeps converge quadratically, and ten are rarely needed. */
const MOST_SWEEPS = 40;

/**
 * A matrix's singular values, in no order, and by rows its right singular vectors, from its columns. One-sided Jacobi
 * rotations (Hestenes, 1958) find even the small values accurately, however the columns are scaled.
 */
export function svd(columns: readonly Float64Array[]): { values: Float64Array; vectors: Rows } {
  const size = columns.length;
  const A = columns.map((column) => column.slice());
  const vectors = identity(size);
  for (let sweep = 0, turned = true; turned && sweep < MOST_SWEEPS; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const pp = dot(A[p], A[p]);
        const qq = dot(A[q], A[q]);
        const pq = dot(A[p], A[q]);
        if (!(Math.abs(pq) > size * Number.EPSILON * Math.sqrt(pp * qq))) continue;
        turned = true;
        const angle = Math.atan((2 * pq) / (qq - pp)) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        rotate(A[p], A[q], cos, sin);
        rotate(vectors[p], vectors[q], cos, sin);
      }
    }
  }
  return { values: vector(size, (i) => norm(A[i])), vectors };
}
