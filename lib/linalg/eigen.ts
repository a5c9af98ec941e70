import { identity, vector } from './dense.js';
import type { Rows } from './dense.js';

export function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let k = 0; k < a.length; k++) {
    const first = a[k];
    a[k] = cos * first - sin * b[k];
    b[k] = sin * first + cos * b[k];
  }
}

/** A symmetric matrix's eigenvalues and, by rows, its eigenvectors, from Jacobi's rotations. */
export function eigen(matrix: Rows): { values: Float64Array; vectors: Rows } {
  const size = matrix.length;
  const A = matrix.map((row) => row.slice());
  const vectors = identity(size);
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        const [pp, qq, pq] = [A[p][p], A[q][q], A[p][q]];
        if (!(Math.abs(pq) > 1e-13 * Math.sqrt(Math.abs(pp * qq)))) continue;
        turned = true;
        const angle = Math.atan((2 * pq) / (qq - pp)) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        rotate(A[p], A[q], cos, sin);
        rotate(vectors[p], vectors[q], cos, sin);
        A[p][p] = pp - (sin / cos) * pq;
        A[q][q] = qq + (sin / cos) * pq;
        A[p][q] = A[q][p] = 0;
        for (let k = 0; k < size; k++) [A[k][p], A[k][q]] = [A[p][k], A[q][k]];
      }
    }
  }
  return { values: vector(size, (i) => A[i][i]), vectors };
}
