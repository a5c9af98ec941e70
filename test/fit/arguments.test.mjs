import { fit } from 'madam-opt';
import { expect, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { expectClose } from './fixtures/expect.mjs';
import { flat, large, table } from './fixtures/problems.mjs';

const A = table(3, 2, (i, j) => i ** (j + 1));
const b = [1, 6, 17];

test('the model has its fields, and predicts', async () => {
  const { predict, ...fields } = await fit(A, b);
  const coefficients = Float64Array.of(2, 3);
  expect(fields).toEqual({
    coefficients,
    intercept: 1,
    iterations: expect.any(Number),
    converged: true,
    r2: 1,
    rmse: 0,
    l1: 0,
    stderr: Float64Array.of(Infinity, Infinity),
    interceptStderr: Infinity,
    dof: 0,
    undetermined: [],
  });
  expect(structuredClone(fields).intercept).toBe(1);
  expect(predict(A)).toEqual(Float64Array.from(b));
  expect(predict({ data: Float32Array.of(3, 9), rows: 1, cols: 2 })).toEqual(Float64Array.of(34));
  expect(() => predict([[1]])).toThrow('the number of columns of A must be 2, one for each parameter, got 1');
  expect(() => predict([A[0], [1, NaN]])).toThrow('A[1][1] must be finite');
});

test.each([
  [3001, 37],
  [3, 40_000],
])('every form of a %i × %i input gives the same bits, and is left as it was', async (rows, cols) => {
  const given = large(rows, cols);
  const entries = table(rows, cols, (i, j) => Math.fround(given.A.data[i * cols + j]));
  const values = [...Float32Array.from(given.b)];
  const view = new Float64Array(new SharedArrayBuffer(8 * (rows * cols + 2)), 8, rows * cols);
  view.set(entries.flat());
  const wanted = await fit(entries, values);
  for (const [matrix, target] of [
    [flat(entries, Float32Array), Float32Array.from(values)],
    [flat(entries, Array), Float64Array.from(values)],
    [entries.map((row) => Float32Array.from(row)), values],
    [{ data: view, rows, cols }, values],
  ]) {
    expectClose(await fit(matrix, target), wanted, 0);
  }
  expect(entries.flat().every((entry, k) => entry === view[k])).toBe(true);
});

test.each([NaN, Infinity, -Infinity])('%d is named by row and column', async (value) => {
  const given = large(30_000, 40);
  given.b[29_999] = value;
  await expect(fit(given.A, given.b)).rejects.toThrow(`b[29999] (row 29999) must be finite, got ${value}`);
  given.A.data[28_000 * 40 + 7] = given.A.data[29_900 * 40] = value;
  await expect(fit(given.A, given.b)).rejects.toThrow(`A[28000][7] (row 28000, column 7) must be finite, got ${value}`);
  await expect(fit(A.with(2, [0, value]), b)).rejects.toThrow('A[2][1] (row 2, column 1) must be finite');
});

test.each([
  [[null, b], TypeError, 'A must be { data, rows, cols } or an array of rows'],
  [[[], []], RangeError, 'A must be at least one row long'],
  [[[[]], [1]], RangeError, 'the length of A[0] must be'],
  [[b, b], TypeError, 'A[0] must be a Float64Array, a Float32Array or an array of numbers'],
  [[A.with(1, [1]), b], RangeError, 'the length of A[1] must be 2, got 1'],
  [[A.with(1, null), b], TypeError, 'A[1] must be'],
  [[A.with(2, [1, '2']), b], TypeError, "A[2][1] must be a number, got '2'"],
  [[{ data: b, rows: 3, cols: 2 }, b], RangeError, 'the length of A.data must be 6, got 3'],
  [[{ data: b, rows: 1.5, cols: 2 }, b], RangeError, 'A.rows must be an integer'],
  [[{ data: new Int32Array(3), rows: 3, cols: 1 }, b], TypeError, 'A.data must be'],
  [[A, [1, 2]], RangeError, 'the length of b must be 3, one for each row of A, got 2'],
  [[A, [1, null, 3]], TypeError, 'b[1] must be a number, got null'],
  [[A, b, { l1: -1 }], RangeError, 'l1 must be a finite number, 0 or more'],
  [[A, b, { l1: 'cv' }], TypeError, "l1 must be a finite number, 0 or more, or 'auto', got 'cv'"],
  [[A, b, { l1: [] }], RangeError, 'l1 must be at least one penalty long'],
  [[A, b, { l1: [1, 0] }], RangeError, 'l1[1] must be a finite number above 0'],
  [[A, b, { folds: 3 }], TypeError, "it needs l1: 'auto'"],
  [[A, b, { l1: 'auto', folds: 1 }], RangeError, 'folds must be an integer, 2 or more'],
  [[A, b, { l1: 'auto', folds: 4 }], RangeError, 'folds must be at most 3, the number of rows'],
  [[A, b, { l1: 'auto', folds: [0, 1] }], RangeError, 'the length of folds must be 3'],
  [[A, b, { l1: 'auto', folds: [0, NaN, 1] }], RangeError, 'folds[1] (row 1) must be finite'],
  [[A, b, { l1: 'auto', folds: [7, 7, 7] }], RangeError, 'at least 2 folds'],
  [[A, b, { l1: 'auto', weights: [0, 1, 0] }], RangeError, 'at least 2 folds'],
  [[[[1]], [1], { l1: 'auto' }], RangeError, 'the number of rows must be 2 or more for cross-validation'],
  [[A, b, { weights: 2 }], TypeError, 'weights must be a Float64Array'],
  [[A, b, { weights: [1, 2] }], RangeError, 'the length of weights must be 3, one for each row of A, got 2'],
  [[A, b, { weights: [1, -2, 1] }], RangeError, 'weights[1] (row 1) must be 0 or more, got -2'],
  [[A, b, { weights: [1, 1, Infinity] }], RangeError, 'weights[2] (row 2) must be finite'],
  [[A, b, { weights: [0, 0, 0] }], RangeError, 'weights must have an entry above 0'],
  [[A, b, { l2: NaN }], RangeError, 'l2 must be'],
  [[A, b, { intercept: 1 }], TypeError, 'intercept must be true or false'],
  [[A, b, { L1: 1 }], TypeError, "did you mean 'l1'"],
  [[Object.assign(Array(2 ** 31), [Array(2 ** 31)]), Array(2 ** 31)], RangeError, 'not enough memory'],
])('bad call %# rejects, and says why', async (args, Type, message) => {
  const error = await fit(...args).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Type);
  expect(error.message).toContain(message);
});

test('the native job refuses calls out of turn', async () => {
  const job = addon().createFit(2, 1, false, false);
  const start = (onEnd = () => {}) => job.start(0, 0, true, onEnd);
  expect(start).toThrow('the fit must be full');
  expect(() => job.crossValidate(2, Float64Array.of(NaN))).toThrow('penalties must be finite and above 0');
  expect(() => job.append(new Float64Array(3))).toThrow('no more than are missing');
  job.append(Float64Array.of(0, 1));
  job.append(Float32Array.of(1, 3));
  expect(job.result()).toBeUndefined();
  const ended = new Promise(start);
  expect(start).toThrow('neither started nor cancelled');
  expect(() => job.append(new Float64Array(1))).toThrow('neither started nor cancelled');
  await ended;
  expect(() => job.crossValidate(2, new Float64Array(0))).toThrow('neither started nor cancelled');
  expect(job.result()).toMatchObject({ coefficients: Float64Array.of(2), intercept: 1, converged: true });
  expect(job.result()).toBeUndefined();
});
