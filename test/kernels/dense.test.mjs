// The addon's dense algebra, against the identities that define it.
import fc from 'fast-check';
import { runtime, setThreads } from 'madam-opt';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { DENSE_OPERATIONS } from '../../dist/kernels/dense-types.js';
import { combination, dot, identity, innerProducts, range, scaled, vector } from '../../dist/linalg/dense.js';
import { svd } from '../../dist/linalg/svd.js';
import { Random } from '../../dist/support/random.js';
import { expectNear } from '../helpers/numbers.mjs';

const random = new Random(5);
const drawn = (rows, cols) => range(cols).map(() => vector(rows, () => random.normal()));
const flat = (vectors) => vectors.flatMap((entries) => [...entries]);
const transposed = (rows) => range(rows[0].length).map((j) => vector(rows.length, (i) => rows[i][j]));

async function native(operation, columns) {
  const matrix = addon().createMatrix(columns[0].length, columns.length);
  columns.forEach((column) => matrix.append(column));
  await new Promise((onEnd) => matrix.start(DENSE_OPERATIONS.indexOf(operation), onEnd));
  return range(columns.length + Number(operation === 'singularVectors')).map((j) => {
    const out = new Float64Array(columns.length);
    matrix.read(j, out);
    return out;
  });
}

const MATRICES = {
  'one entry': drawn(1, 1),
  tall: drawn(101, 37),
  square: drawn(70, 70),
  wide: drawn(9, 35),
  'all zeros': range(5).map(() => new Float64Array(8)),
  'with zero and repeated columns': drawn(50, 34).map((column, j, all) =>
    j % 5 === 0 ? scaled(all[1], j % 2) : column,
  ),
  'graded columns': drawn(40, 33).map((column, j) => scaled(column, 2 ** -j)),
  banded: drawn(41, 41).map((column, j) => column.map((entry, i) => (i === j - 1 || (i === j && j % 7) ? entry : 0))),
  'equal values': identity(40),
};

describe.each(addon().levels)('with %s', (level) => {
  const usual = runtime().simd;
  beforeAll(() => addon().setSimd(level));
  afterAll(() => addon().setSimd(usual));

  describe.each(Object.entries(MATRICES))('%s', (_, A) => {
    const products = flat(innerProducts(A));

    test('the factor is triangular, and has the same inner products', async () => {
      const R = await native('triangularFactor', A);
      expect(R.every((row, i) => row[i] >= 0 && row.subarray(0, i).every((entry) => entry === 0))).toBe(true);
      expectNear(flat(innerProducts(transposed(R))), products, 1e-12);
      expectNear(flat(await native('innerProducts', A)), products, 1e-12);
    });

    test('the singular vectors are orthonormal, and their images are orthogonal', async () => {
      const vectors = await native('singularVectors', A);
      const values = vectors.pop();
      expectNear(flat(innerProducts(vectors)), flat(identity(A.length)), 1e-13);
      const squares = identity(A.length).map((row, k) => scaled(row, values[k] ** 2));
      expectNear(flat(innerProducts(vectors.map((v) => combination(A, v)))), flat(squares), 1e-11);
      expectNear(values.sort(), [...svd(A).values.sort()], 1e-12);
    });
  });

  test('the inverse undoes the factor', async () => {
    const R = await native('triangularFactor', MATRICES.tall);
    const inverse = await native('triangularInverse', R);
    expectNear(
      inverse.flatMap((column) => R.map((row) => dot(row, column))),
      flat(identity(37)),
      1e-13,
    );
  });
});

test.each([2 ** -900, 2 ** 900])('entries of size %d neither vanish nor overflow', async (size) => {
  const A = MATRICES.tall.map((column) => scaled(column, size));
  for (const [operation, at] of [
    ['triangularFactor', 3],
    ['singularVectors', 37],
  ]) {
    const [found, usual] = [await native(operation, A), await native(operation, MATRICES.tall)];
    expectNear(scaled(found[at], 1 / size), [...usual[at]], 1e-12);
  }
});

test.each(DENSE_OPERATIONS)('%s has the same bits at any number of threads, and ends on NaN', async (operation) => {
  const [A, { threads }] = [drawn(90, 90), runtime()];
  const results = [];
  for (const count of [1, 3, threads]) {
    setThreads(count);
    results.push(flat(await native(operation, A)));
  }
  expect(results[0]).toEqual(results[1]);
  for (const bad of [NaN, Infinity]) {
    const found = await native(operation, A.with(5, A[5].with(5, bad)));
    expect(found[0]).toHaveLength(90);
  }
});

test('calls in any order are refused or harmless', async () => {
  const calls = [
    (matrix) => matrix.append(new Float64Array(3)),
    (matrix) => matrix.append(new Float64Array(2)),
    (matrix, k) => new Promise((onEnd) => matrix.start(k, onEnd)),
    (matrix, k) => matrix.start(k, () => {}),
    (matrix, k) => matrix.read(k, new Float64Array(2)),
    (matrix) => matrix.cancel(),
  ];
  const call = fc.tuple(fc.constantFrom(...calls), fc.nat(4));
  await fc.assert(
    fc.asyncProperty(fc.array(call), async (sequence) => {
      const matrix = addon().createMatrix(3, 2);
      for (const [make, k] of [[calls[0]], [calls[0]], ...sequence]) {
        const error = await (async () => void (await make(matrix, k)))().catch((thrown) => thrown);
        expect([undefined, RangeError]).toContain(error?.constructor);
      }
    }),
  );
  expect(() => addon().createMatrix(0, 1)).toThrow('rows must be an integer');
});
