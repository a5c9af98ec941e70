/** A small dense matrix, by rows. */
export type Rows = Float64Array[];

export function vector(length: number, entry: (i: number) => number): Float64Array {
  const result = new Float64Array(length);
  for (let i = 0; i < length; i++) result[i] = entry(i);
  return result;
}

export function square(size: number, entry: (i: number, j: number) => number): Rows {
  return range(size).map((i) => vector(size, (j) => entry(i, j)));
}

export const identity = (size: number, diagonal = 1): Rows => square(size, (i, j) => (i === j ? diagonal : 0));

export function range(length: number): number[] {
  const indices = [];
  for (let i = 0; i < length; i++) indices.push(i);
  return indices;
}

export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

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

export function columnOf(matrix: Rows, j: number): Float64Array {
  const column = new Float64Array(matrix.length);
  for (let i = 0; i < column.length; i++) column[i] = matrix[i][j];
  return column;
}

/** The product of each vector with each. */
export const innerProducts = (vectors: Rows): Rows => vectors.map((v) => times(vectors, v));

/** The position of the least value; the first, if several tie. */
export function lowest(values: ArrayLike<number>): number {
  let at = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[at]) at = i;
  return at;
}

export const norm = (v: Float64Array): number => Math.sqrt(dot(v, v));

/** `Σ weights[j] · rows[j]` */
export function combination(rows: Rows, weights: ArrayLike<number>): Float64Array {
  const sum = new Float64Array(rows[0].length);
  for (let j = 0; j < rows.length; j++) addScaled(sum, weights[j], rows[j]);
  return sum;
}

export const scaled = (v: Float64Array, factor: number): Float64Array =>
  addScaled(new Float64Array(v.length), factor, v);

/** It differs from scaling by the inverse where that would overflow. */
export function divided(v: Float64Array, divisor: number): Float64Array {
  const result = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++) result[i] = v[i] / divisor;
  return result;
}

/** The vector that is `value` at `at` and 0 elsewhere. */
export function unit(length: number, at: number, value = 1): Float64Array {
  const result = new Float64Array(length);
  result[at] = value;
  return result;
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[(sorted.length - 1) >> 1] / 2 + sorted[sorted.length >> 1] / 2;
}
