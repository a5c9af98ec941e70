/** A small dense matrix, by rows. */
export type Rows = Float64Array[];

export function vector(length: number, entry: (i: number) => number): Float64Array {
  const result = new Float64Array(length);
  for (let i = 0; i < length; i++) result[i] = entry(i);
  return result;
}

export function square(size: number, entry: (i: number, j: number) => number): Rows {
  return Array.from({ length: size }, (_, i) => vector(size, (j) => entry(i, j)));
}

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

/** `into += factor · v` */
export function addScaled(into: Float64Array, factor: number, v: Float64Array): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] += factor * v[i];
  return into;
}

export const difference = (a: Float64Array, b: Float64Array): Float64Array => addScaled(a.slice(), -1, b);

export const times = (matrix: Rows, v: Float64Array): Float64Array => vector(matrix.length, (i) => dot(matrix[i], v));

/** The position of the least value; the first, if several tie. */
export function lowest(values: ArrayLike<number>): number {
  let at = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[at]) at = i;
  return at;
}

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

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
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
  const vectors = square(size, (i, j) => Number(i === j));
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
