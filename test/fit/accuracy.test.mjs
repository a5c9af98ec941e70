import { fit, runtime, setThreads } from 'madam-opt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { addon } from '../../dist/kernels/addon.js';
import { expectClose, expectMinimiser } from './fixtures/expect.mjs';
import { large, powers, problem, table } from './fixtures/problems.mjs';

const PENALTIES = [{}, { l2: 0.01 }, { l1: 0.01 }, { l1: 1e-7 }, { l1: 1e-3, l2: 1 }, { l1: 1e-4, intercept: false }];

/** The range and the degree of NIST's Filip data. */
function filipLike() {
  const points = Array.from({ length: 82 }, (_, i) => -8.8 + 5.7 * ((i * 0.618034) % 1));
  return { A: powers(points, 10), b: points.map((t, i) => 0.85 + Math.tanh(t + 6) / 15 + Math.sin(i * i) / 300) };
}

const PROBLEMS = {
  'plain columns': problem(40, 7),
  'offsets of 1e12': problem(40, 7, { offset: (j) => (j % 2 ? 1e12 : -3e9) }),
  'scales from 1e-18 to 1e18': problem(40, 7, { scale: (j) => 1e6 ** (j - 3) }),
  'columns that agree to 5 digits': problem(40, 7, { own: 1e-5 }),
  'columns that agree to 10 digits': problem(40, 7, { own: 1e-10 }),
  'a polynomial of degree 10': filipLike(),
  'many rows': problem(11_000, 10, { own: 1e-3, offset: () => 1e4 }),
  'many rows, too collinear for rounded products': problem(11_000, 10, { own: 1e-8 }),
  'as many columns as rows': problem(12, 12),
  'more columns than rows': problem(8, 30, { scale: (j) => 10 ** ((j % 7) - 3) }),
  'far more columns than rows': problem(9, 900, { scale: (j) => 10 ** ((j % 7) - 3), offset: (j) => j }),
  'a few huge, collinear columns among very many': problem(9, 450, { own: 1e-5, scale: (j) => (j < 3 ? 1e15 : 1) }),
};

describe.each(Object.keys(PROBLEMS))('the true minimiser, for %s', (name) => {
  test.each(PENALTIES)('%j', async (options) => {
    await expectMinimiser(PROBLEMS[name], options, 1e-9);
  });
});

test.each(addon().levels)('the %s kernels reach it too', async (level) => {
  const { simd } = runtime();
  onTestFinished(() => addon().setSimd(simd));
  addon().setSimd(level);
  await expectMinimiser(filipLike(), {});
  await expectMinimiser(problem(1300, 29), { l1: 1e-3 });
  await expectMinimiser(problem(7, 411), { l2: 1 });
});

test.each([
  [1e300, 1e300],
  [1e-300, 1e-300],
  [1e150, 1e-150],
  [2 ** -1060, 2 ** -1060],
])('A near %d and b near %d neither overflow nor underflow', async (unitOfA, unitOfB) => {
  const A = table(6, 2, (i, j) => (i - 2) ** (j + 1) * unitOfA);
  const b = A.map((_, i) => (5 + 2 * (i - 2) - 3 * (i - 2) ** 2) * unitOfB);
  const ratio = unitOfB / unitOfA;
  expectClose(await fit(A, b), { intercept: 5 * unitOfB, coefficients: [2 * ratio, -3 * ratio] }, 1e-14);
});

test('a coefficient that a double cannot hold is never called converged', async () => {
  await expect(fit([[0], [1e-300]], [0, 1e300])).rejects.toThrow(/coefficient of column 0 is too large/);
  expect((await fit([[0], [1e300]], [0, 1e-300])).converged).toBe(false);
});

const SHAPES = [
  [9000, 50, {}],
  [900, 500, { l2: 1e-3 }],
  [900, 500, { l1: 1e-3 }],
  [100, 50_000, {}],
  [100, 50_000, { l1: 1e-3 }],
  [100, 50_000, { l1: 1e-3, l2: 0.1 }],
];

test.each(SHAPES)('%i × %i, %j: optimal, with the same bits on any threads', async (rows, cols, options) => {
  const { threads } = runtime();
  onTestFinished(() => setThreads(threads));
  const { A, b } = large(rows, cols);
  setThreads(1);
  const model = await fit(A, b, options);
  setThreads(3);
  expectClose(await fit(A, b, options), model, 0);

  const { l1 = 0, l2 = 0 } = options;
  const residuals = model.predict(A).map((value, i) => (b[i] - value) / rows);
  const excesses = model.coefficients.map((x, j) => {
    const pull = residuals.reduce((sum, residual, i) => sum + residual * A.data[i * cols + j], -l2 * x);
    return x === 0 ? Math.abs(pull) - l1 : Math.abs(pull - l1 * Math.sign(x));
  });
  expect(excesses.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-12);
});
