import fc from 'fast-check';
import { fit } from 'madam-opt';
import { expect, test } from 'vitest';
import { exactFit } from './fixtures/exact.mjs';
import { expectClose, expectMinimiser } from './fixtures/expect.mjs';
import { problem, table } from './fixtures/problems.mjs';

const { A, b } = problem(30, 3);
const withColumn = (entry) => A.map((row, i) => [...row, entry(row, i)]);

test.each([{}, { l1: 0.01 }, { l2: 1 }])('a constant column gets 0, with %j', async (options) => {
  const { intercept, coefficients } = await fit(A, b, options);
  for (const entry of [() => 0, () => 1e9 + 0.1, (_, i) => (i % 2 ? 0.3 : 0.1 + 0.2)]) {
    expectClose(await fit(withColumn(entry), b, options), { intercept, coefficients: [...coefficients, 0] }, 1e-14);
  }
});

test('without an intercept, a column of ones stands in for it', async () => {
  const { intercept, coefficients } = await fit(A, b);
  const ones = withColumn(() => 1);
  const wanted = { intercept: 0, coefficients: [...coefficients, intercept] };
  expectClose(await fit(ones, b, { intercept: false }), wanted, 1e-14);
});

test.each([30, 12_000])('duplicates share their coefficient equally, in %i rows', async (rows) => {
  const given = problem(rows, 9, { scale: (j) => 1e3 ** (4 - j) });
  const { intercept, coefficients } = await fit(given.A, given.b);
  const doubled = given.A.map((row) => [...row, row[0]]);
  const [first, ...others] = coefficients;
  expectClose(await fit(doubled, given.b), { intercept, coefficients: [first / 2, ...others, first / 2] }, 1e-13);
});

test('a column that repeats another in other units is dependent, though it was rounded', async () => {
  const celsius = A.map(([t, ...others]) => [1000 + t / 10, ...others]);
  const [slope, ...others] = (await fit(celsius, b)).coefficients;
  const both = celsius.map((row) => [...row, row[0] * 1.8 + 32]);
  const { coefficients, converged } = await fit(both, b);
  const share = slope / (1 + 1.8 ** 2);
  expect([...coefficients]).toEqual([share, ...others, 1.8 * share].map((value) => expect.closeTo(value, 8)));
  expect(converged).toBe(true);
});

test('indicators of every level, beside the intercept, get the shortest answer', async () => {
  await expectMinimiser({ A: A.map((row, i) => [...row, ...[0, 1, 2].map((level) => +(i % 3 === level))]), b }, {});
});

test('the lasso gives all to one of two duplicates, and to the larger of two multiples', async () => {
  const options = { l1: 0.01 };
  const [first] = (await fit(A, b, options)).coefficients;
  const duplicates = withColumn((row) => row[0]);
  const { coefficients } = await fit(duplicates, b, options);
  expect([coefficients[0], coefficients[3]].sort()).toEqual([0, expect.closeTo(first, 13)]);
  const model = await expectMinimiser({ A: withColumn((row) => 2 * row[0]), b }, options);
  expect(model.coefficients[0]).toBe(0);
});

test('a penalty that just cancels the pull, or is huge, leaves exact zeros', async () => {
  for (const l1 of [0.1, Number.MAX_VALUE]) {
    expectClose(
      await fit([[1], [-1], [1], [-1], [1], [-1]], [0.1, -0.1, 0.1, -0.1, 0.1, -0.1], { l1 }),
      { intercept: 0, coefficients: [0] },
      0,
    );
  }
});

test('one row', async () => {
  expectClose(await fit([[3, 4]], [50]), { intercept: 50, coefficients: [0, 0] }, 0);
  expectClose(await fit([[3, 4]], [50], { intercept: false }), { intercept: 0, coefficients: [6, 8] }, 1e-15);
  await expectMinimiser(problem(1, 600), { intercept: false });
  await expectMinimiser(problem(1, 600), { intercept: false, l1: 0.1 });
});

test.each([{}, { l1: 0.1 }, { l1: 0.1, l2: 1 }])('a constant b is all intercept, with %j', async (options) => {
  for (const cols of [3, 600]) {
    const model = await fit(problem(5, cols).A, Array(5).fill(0.1), options);
    expectClose(model, { intercept: 0.1, coefficients: Array(cols).fill(0) }, 0);
  }
});

test('equal rows with different values meet in the middle, however many the columns', async () => {
  const wide = problem(6, 600);
  wide.A[5] = wide.A[0];
  const model = await expectMinimiser(wide, {});
  expect(model.predict([wide.A[0]])[0]).toBeCloseTo((wide.b[0] + wide.b[5]) / 2, 12);
});

test('a small column is still fitted beside hundreds of huge copies of another', async () => {
  const wide = A.map((row) => [row[0], ...Array(500).fill(row[1] * 1e20)]);
  const wanted = exactFit(wide, b);
  expectClose(await fit(wide, b), wanted, 1e-9);
});

test.each([{}, { l1: 1e-3 }, { l1: 1e-12, l2: 1 }])(
  'rounded sums of columns, 200 orders of magnitude apart, fit no worse than their parts, with %j',
  async (options) => {
    const errorOf = async (columns, values) => {
      const model = await fit(columns, values, options);
      return Math.hypot(...model.predict(columns).map((value, i) => value - values[i]));
    };
    for (let seed = 0; seed < 30; seed++) {
      const parts = problem(20, 6, { seed });
      const scale = (j) => 10 ** (((j * 37 + seed * 11) % 200) - 100);
      const all = parts.A.map((row) =>
        [...row, ...row.map((entry, j) => entry + 0.7 * row[(j + 1) % 6])].map((entry, j) => entry * scale(j)),
      );
      const few = all.map((row) => row.slice(0, 6));
      expect(await errorOf(all, parts.b)).toBeLessThan(1.01 * (await errorOf(few, parts.b)));
    }
  },
);

test('small integers, full of ties and dependencies, always meet the optimality conditions', async () => {
  const cases = fc.record({
    rows: fc.integer({ min: 1, max: 7 }),
    cols: fc.constantFrom(1, 2, 5, 9, 40, 420),
    pool: fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 7, maxLength: 300, size: 'max' }),
    l1: fc.constantFrom(0, 1e-6, 0.125, 1),
    l2: fc.constantFrom(0, 0, 1e-6, 1),
    intercept: fc.boolean(),
  });
  const holds = async ({ rows, cols, pool, ...options }) => {
    const entries = table(rows, cols, (i, j) => pool[(7 + j * rows + i) % pool.length]);
    const model = await fit(entries, pool.slice(0, rows), options);
    const residuals = model.predict(entries).map((value, i) => (pool[i] - value) / rows);
    const violated = model.coefficients.some((x, j) => {
      const pull = residuals.reduce((sum, residual, i) => sum + residual * entries[i][j], -options.l2 * x);
      return !((x === 0 ? Math.abs(pull) - options.l1 : Math.abs(pull - options.l1 * Math.sign(x))) < 1e-11);
    });
    return model.converged && !violated;
  };
  await fc.assert(fc.asyncProperty(cases, holds), { numRuns: 1500, seed: 1 });
});
