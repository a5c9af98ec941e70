import { fit, runtime, setThreads } from 'madam-opt';
import { expect, onTestFinished, test } from 'vitest';
import { lacksSharedData } from '../helpers/needs.mjs';
import { expectClose, expectRatios } from './fixtures/expect.mjs';
import { large, problem } from './fixtures/problems.mjs';
import { readProblem } from './fixtures/shared.mjs';

/** Cross-validation by its definition: a fit of its own for each fold. */
async function errorByHand({ A, b }, l1, { folds, weights = b.map(() => 1), ...options }) {
  const labels = [...new Set(folds)];
  let error = 0;
  for (const label of labels) {
    const [training, held] = [false, true].map(
      (is) => (values) => values.filter((_, i) => (folds[i] === label) === is),
    );
    const model = await fit(training(A), training(b), { ...options, l1, weights: training(weights) });
    const [observed, shares] = [held(b), held(weights)];
    const squares = model.predict(held(A)).reduce((sum, value, i) => sum + shares[i] * (value - observed[i]) ** 2, 0);
    error += squares / shares.reduce((sum, share) => sum + share) / labels.length;
  }
  return error;
}

const raw = { own: 0.3, scale: (j) => 1 + (j % 5), offset: (j) => 100 * (j % 2), noise: 1 };

test.each([
  ['few rows', 50, 8, {}],
  ['many rows', 3000, 30, {}],
  ['more columns than a block of the Gram matrix', 400, 239, {}],
  ['no intercept', 50, 8, { intercept: false }],
  ['a ridge', 50, 8, { l2: 0.5 }],
  ['weights', 60, 8, { weighted: true }],
  ['more columns than rows', 24, 60, {}],
  ['far more columns than rows', 24, 450, { weighted: true }],
])('with %s, the path has the errors of separate fits', async (_, rows, cols, { weighted, ...rest }) => {
  const given = problem(rows, cols, raw);
  const options = { ...rest, ...(weighted && { weights: given.b.map((_, i) => i % 4) }) };
  const folds = given.b.map((_, i) => i % 3);
  const model = await fit(given.A, given.b, { ...options, l1: 'auto', folds });
  for (const { l1, error } of [0, 30, 99].map((k) => model.path[k])) {
    expectRatios([error], [await errorByHand(given, l1, { ...options, folds })], 1e-8);
  }
  expect(model.l1).toBe(model.path.reduce((best, point) => (point.error < best.error ? point : best)).l1);
  expectClose(model, await fit(given.A, given.b, { ...options, l1: model.l1 }), 0);
});

test('a column that only one fold has, and a copy of another, do no harm', async () => {
  const { A, b } = problem(4000, 20, raw);
  const given = { A: A.map((row, i) => [...row, Number(i < 5), row[0]]), b };
  const folds = b.map((_, i) => Math.floor(i / 1000));
  const { path, converged } = await fit(given.A, b, { l1: [1e-9, 0.1], folds: 4 });
  expect([converged, path.map(({ l1 }) => l1)]).toEqual([true, [0.1, 1e-9]]);
  for (const { l1, error } of path) expectRatios([error], [await errorByHand(given, l1, { folds })], 1e-8);
});

test('the grid falls a thousandfold from the least penalty that leaves no coefficient', async () => {
  const { A, b } = problem(50, 8, raw);
  const { path } = await fit(A, b, { l1: 'auto' });
  const inUse = async (l1) => (await fit(A, b, { l1 })).coefficients.filter(Boolean).length;
  expect([path.length, await inUse(path[0].l1 * 1.000001), await inUse(path[0].l1 * 0.999999)]).toEqual([100, 0, 1]);
  expectRatios([path[33].l1, path[99].l1], [path[0].l1 / 10, path[0].l1 / 1000], 1e-14);
});

test('the usual folds are five runs of rows, the first ones longer', async () => {
  const { A, b } = problem(12, 2);
  const { path } = await fit(A, b, { l1: 'auto', folds: [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 4] });
  expect((await fit(A, b, { l1: 'auto' })).path).toEqual(path);
});

test('a constant target, or constant columns, leave nothing to choose', async () => {
  expect(await fit([[1], [2], [4]], [5, 5, 5], { l1: 'auto' })).toMatchObject({ intercept: 5, converged: true });
  expect(await fit([[1], [1], [1]], [1, 2, 6], { l1: 'auto' })).toMatchObject({ intercept: 3, converged: true });
});

test.skipIf(lacksSharedData())("scikit-learn's LassoCV picks the same penalty for the diabetes data", async () => {
  const { A, b } = readProblem('diabetes.csv', 'progression');
  const { l1, path } = await fit(A, b, { l1: 'auto' });
  expectRatios([l1, path[0].l1, path[50].error], [0.5644043529002266, 564.4043529002266, 3229.3482900345225], 1e-8);
});

test('the bits do not depend on the threads', async () => {
  const { threads } = runtime();
  onTestFinished(() => setThreads(threads));
  const { A, b } = large(20_000, 60);
  const results = [];
  for (const count of [1, 3]) {
    setThreads(count);
    const weights = b.map(Math.abs);
    results.push([(await fit(A, b, { l1: 'auto', weights })).path, (await fit(A, b, { weights })).stderr]);
  }
  expect(results[1]).toEqual(results[0]);
});

test('it can be aborted', async () => {
  const { A, b } = large(3000, 300);
  const controller = new AbortController();
  const onProgress = ({ iterations }) => iterations > 0 && controller.abort(new Error('enough'));
  await expect(fit(A, b, { l1: 'auto', folds: 3000, signal: controller.signal, onProgress })).rejects.toThrow('enough');
});
