import { fit } from 'madam-opt';
import { expect, test } from 'vitest';
import { lacksSharedData } from '../helpers/needs.mjs';
import { expectClose, expectRatios } from './fixtures/expect.mjs';
import { problem } from './fixtures/problems.mjs';
import { readProblem, readReference } from './fixtures/shared.mjs';

test.skipIf(lacksSharedData())("statsmodels' weighted fit, with its errors", async () => {
  const wanted = readReference('weighted');
  const { A, b } = readProblem(wanted.file, wanted.target);
  const model = await fit(A, b, { weights: readProblem(wanted.file, wanted.weights).b });
  expectClose(model, wanted, 1e-10);
  expectRatios([model.interceptStderr, ...model.stderr], [wanted.interceptStderr, ...wanted.stderr], 1e-10);
});

test.each([
  [40, 6, {}],
  [40, 6, { intercept: false }],
  [9000, 20, {}],
  [40, 6, { l2: 0.3 }],
  [40, 6, { l1: 0.2 }],
  [60, 300, { l1: 0.05, l2: 0.1 }],
  [12, 500, {}],
  [12, 500, { l2: 0.3 }],
  [12, 900, { l1: 1e-4, l2: 1 }],
])('whole weights repeat rows, in %i × %i with %j', async (rows, cols, options) => {
  const { A, b } = problem(rows, cols, { offset: (j) => (j % 3) * 10 });
  const weights = b.map((_, i) => (i * 7) % 4);
  const repeated = (values) => values.flatMap((value, i) => Array(weights[i]).fill(value));
  const [model, wanted] = [await fit(A, b, { ...options, weights }), await fit(repeated(A), repeated(b), options)];
  expectClose(model, wanted, 1e-8);
  expect(model.r2).toBeCloseTo(wanted.r2, 11);
  expectRatios([model.rmse], [wanted.rmse], 1e-9);
});

test.each([1e-300, 1, 1e300])('equal weights of %d change nothing', async (weight) => {
  const { A, b } = problem(30, 3);
  const [model, wanted] = [await fit(A, b, { weights: b.map(() => weight) }), await fit(A, b)];
  expectClose(model, wanted, 1e-15);
  expectRatios(model.stderr, wanted.stderr, 1e-14);
});

test('a row with no weight counts for nothing, however wild', async () => {
  const { A, b } = problem(30, 3);
  const rows = A.map((row) => [...row, 5]);
  const model = await fit([[1e300, 0, 0, 6], ...rows], [-1e300, ...b], { weights: [0, ...b.map(() => 1)] });
  expectClose(model, await fit(rows, b), 1e-14);
  expect(model).toMatchObject({ dof: 26, undetermined: [3] });
});

test('weights do not hide that columns are dependent', async () => {
  const { A, b } = problem(200, 3, { offset: () => 1e6 });
  const weights = b.map((_, i) => 10 ** ((i % 9) - 4));
  const model = await fit(
    A.map((row) => [...row, row[0] + row[1]]),
    b,
    { weights },
  );
  expect(model).toMatchObject({ undetermined: [0, 1, 3], converged: true });
  expectRatios([model.stderr[2]], [(await fit(A, b, { weights })).stderr[2]], 1e-6);
});
