// Each factorisation and each small program, against a known answer and against the conditions that define it.
import { describe, expect, test } from 'vitest';
import { cholesky, solveLower, solveUpper } from '../../dist/linalg/cholesky.js';
import {
  addScaled,
  combination,
  dot,
  identity,
  norm,
  range,
  scaled,
  square,
  times,
  vector,
} from '../../dist/linalg/dense.js';
import { centralSlopes } from '../../dist/linalg/differences.js';
import { eigen } from '../../dist/linalg/eigen.js';
import { dualBasis, packed, sweep, vanishingAt } from '../../dist/linalg/elimination.js';
import { leastDistance } from '../../dist/linalg/least-distance.js';
import { safeNorm, triangularFactor } from '../../dist/linalg/qr.js';
import { quadraticProgram } from '../../dist/linalg/quadratic-program.js';
import { svd } from '../../dist/linalg/svd.js';
import { Random } from '../../dist/support/random.js';
import { near, numbers, rowsOf } from './helpers.mjs';

const flat = (rows) => rows.flatMap((row) => [...row]);
const ascending = (values) => [...values].sort((a, b) => a - b);
const products = (a, b) => flat(a.map((row) => times(b, row)));

/** The second difference, whose eigenvalues are 2 − 2·cos(kπ/(n + 1)), and whose inverse is known too. */
const laplacian = (n) => square(n, (i, j) => [2, -1][Math.abs(i - j)] ?? 0);
const spectrum = (n) => range(n).map((k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));

test('Cholesky', () => {
  const A = rowsOf([4, 12, -16], [12, 37, -43], [-16, -43, 98]);
  const L = cholesky(3, (i, j) => A[i][j]);
  expect(flat(L)).toEqual([2, 0, 0, 6, 1, 0, -8, 5, 3]);
  expect([...solveUpper(L, solveLower(L, times(A, numbers(1, 2, 3))))]).toEqual(near([1, 2, 3]));
  expect(flat(cholesky(2, () => 1)).every(Number.isFinite)).toBe(true);
});

test.each([1, 1e-200, 1e200])('QR, of entries of size %d', (size) => {
  const columns = rowsOf([12, 6, -4], [-51, 167, 24], [4, -68, -41]).map((column) => scaled(column, size));
  expect(flat(triangularFactor(columns)).map((entry) => entry / size)).toEqual(
    near([14, 21, -14, 0, 175, -70, 0, 0, 35]),
  );
  expect(safeNorm(columns[0]) / size).toBeCloseTo(14, 12);
});

test("QR keeps what the normal equations lose, in Läuchli's matrix", () => {
  expect(triangularFactor(rowsOf([1, 1e-10, 0], [1, 0, 1e-10]))[1][1] / 1e-10).toBeCloseTo(Math.SQRT2, 9);
});

test.each([1, 2, 12])('eigenvalues and vectors, of size %i', (n) => {
  const A = laplacian(n);
  const { values, vectors } = eigen(A);
  expect(ascending(values)).toEqual(near(spectrum(n)));
  expect(products(vectors, vectors)).toEqual(near(flat(identity(n))));
  expect(products(vectors, A)).toEqual(near(flat(vectors.map((v, k) => scaled(v, values[k])))));
});

test('singular values and vectors', () => {
  const A = laplacian(9);
  const { values, vectors } = svd(A);
  expect(ascending(values)).toEqual(near(spectrum(9)));
  expect(vectors.map((v) => norm(combination(A, v)))).toEqual(near(values));
  expect(products(vectors, vectors)).toEqual(near(flat(identity(9))));
});

test('a small singular value keeps its digits', () => {
  expect(Math.min(...svd(rowsOf([1, 0], [1e-30, 1e-30])).values) / 1e-30).toBeCloseTo(1, 12);
});

test('the sweep operator gives minus the inverse', () => {
  const [n, A] = [6, laplacian(6)];
  const pairs = range(n).flatMap((i) => range(i + 1).map((j) => [i, j]));
  const matrix = Float64Array.from(pairs, ([i, j]) => A[i][j]);
  sweep(matrix, n);
  expect(pairs.map(([i, j]) => -matrix[packed(j, i)])).toEqual(
    near(pairs.map(([i, j]) => ((j + 1) * (n - i)) / (n + 1))),
  );
});

test('elimination gives a dual basis, and the combinations that vanish in a column', () => {
  const rows = rowsOf([0, 2, 1], [1e8, 1, 0], [3e8, 0, 1]);
  expect(products(dualBasis(rows, [0, 1, 2]), rows)).toEqual(near(flat(identity(3))));
  const rest = vanishingAt(rows, [0]);
  expect([rest.length, ...rest.map((row) => row[0])]).toEqual([2, 0, 0]);
  expect(Math.abs(rest[0][1] * rest[1][2] - rest[0][2] * rest[1][1])).toBeGreaterThan(0.1);
});

test('a central difference is one-sided where it must be', () => {
  const slopes = centralSlopes(([, b]) => numbers(b * b, Math.sqrt(b - 1) + b), numbers(0, 1), 1, [0.75, 1.25]);
  expect([...slopes]).toEqual(near([2, 3]));
});

describe('a quadratic program', () => {
  const halfSpaces = (...rows) => rows.map((row) => ({ normal: numbers(...row.slice(0, -1)), limit: row.at(-1) }));
  const PENTAGON = halfSpaces([-1, 2, 2], [1, 2, 6], [1, -2, 2], [-1, 0, 0], [0, -1, 0]);

  test("solves Nocedal and Wright's example 16.4", () => {
    const { d, multipliers } = quadraticProgram(identity(2, Math.SQRT2), numbers(-2, -5), PENTAGON);
    expect([...d, ...multipliers]).toEqual(near([1.4, 1.7, 0.8, 0, 0, 0, 0]));
    const [normals, limits] = [PENTAGON.map(({ normal }) => normal), PENTAGON.map(({ limit }) => limit)];
    expect([...leastDistance(numbers(1, 2.5), normals, limits)]).toEqual(near([1.4, 1.7]));
  });

  test('has no answer if its half-spaces do not meet', () => {
    expect(quadraticProgram(identity(2), numbers(0, 0), halfSpaces([1, 1, -1], [-1, -1, -1]))).toBeUndefined();
  });

  test('takes a constraint that is given twice', () => {
    expect([...quadraticProgram(identity(2), numbers(-3, -3), halfSpaces([1, 1, 2], [2, 2, 4])).d]).toEqual(
      near([1, 1]),
    );
  });

  test.each(range(20))('meets the Karush-Kuhn-Tucker conditions: seed %i', (seed) => {
    const random = new Random(seed);
    const n = 2 + (seed % 5);
    const normals = (length) => range(length).map(() => vector(n, () => random.normal()));
    const [roots, [g]] = [normals(n + 1), normals(1)];
    const H = square(n, (i, j) => roots.reduce((sum, root) => sum + root[i] * root[j], 0));
    const planes = normals(3 * n).map((normal) => ({ normal, limit: 0.2 * random.uniform() }));
    const { d, multipliers } = quadraticProgram(
      cholesky(n, (i, j) => H[i][j]),
      g,
      planes,
    );
    const slacks = planes.map(({ normal, limit }) => limit - dot(normal, d));
    const pull = combination(
      planes.map(({ normal }) => normal),
      multipliers,
    );
    expect(norm(addScaled(addScaled(times(H, d), 1, g), 1, pull))).toBeLessThan(1e-9);
    expect(Math.min(...slacks, ...multipliers)).toBeGreaterThan(-1e-9);
    expect(dot(numbers(...slacks), multipliers)).toBeCloseTo(0, 9);
  });
});
