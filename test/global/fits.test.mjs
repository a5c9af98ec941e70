import { curveFit, leastSquares } from 'madam-opt';
import { expect, test } from 'vitest';
import { Workers } from '../../bench/global/workers.mjs';
import { Random } from '../../dist/support/random.js';

const random = new Random(1);
const t = Array.from({ length: 40 }, () => 10 * random.uniform());
const y = t.map((time) => 2 * Math.sin(7.3 * time) + 0.1 * random.normal());
const residuals = ([a, w]) => t.map((time, i) => a * Math.sin(w * time) - y[i]);
const options = { global: true, maxEvaluations: 1500 };
const bounds = [
  [0, 5],
  [0, 12],
];

test('leastSquares finds a frequency that a local fit misses, with the errors of a fit that starts there', async () => {
  const [missed, near] = [await leastSquares(residuals, [1, 1], { bounds }), await leastSquares(residuals, [2, 7.3])];
  const result = await leastSquares(residuals, [1, 1], { ...options, bounds });
  expect(missed.fun).toBeGreaterThan(10 * near.fun);
  expect(result).toMatchObject({ success: true, nfev: 1500, fun: expect.closeTo(near.fun, 8), dof: 38 });
  expect(result.stderr[1] / near.stderr[1]).toBeCloseTo(1, 3);
  expect([...result.residuals]).toEqual(residuals(result.x));
  expect(result.minima[0]).toEqual({ x: result.x, fun: result.fun });
  expect(result.minima[1].fun).toBeGreaterThan(10 * near.fun);
});

test('so it does without bounds, and on many workers', async () => {
  const open = await leastSquares(residuals, [1, 3], { ...options, maxEvaluations: 3000 });
  const wide = await leastSquares(new Workers(residuals, 8), [1, 1], { ...options, bounds, maxEvaluations: 3000 });
  for (const { x, success } of [open, wide]) expect([Math.abs(x[1]), success]).toEqual([expect.closeTo(7.3, 1), true]);
});

test('a robust fit passes over outliers, and lists its minimum once', async () => {
  const spoilt = (x) => residuals(x).map((residual, i) => residual + (i % 10 === 0 ? 30 : 0));
  const { x, success, minima } = await leastSquares(spoilt, [1, 1], {
    ...options,
    bounds,
    robust: 'cauchy',
    maxEvaluations: 3000,
  });
  expect([...x, success]).toEqual([expect.closeTo(2, 1), expect.closeTo(7.3, 1), true]);
  expect(minima.filter((minimum) => Math.abs(minimum.x[1] - 7.3) < 0.05)).toHaveLength(1);
});

test('a fit whose parameters are all fixed has one minimum', async () => {
  const fixed = { a: { start: 2, fixed: true }, w: { start: 7, fixed: true } };
  const { minima, nfev } = await leastSquares(({ a, w }) => residuals([a, w]), fixed, options);
  expect([minima.length, nfev]).toEqual([1, 1]);
});

test.each([
  ['a function', (x, { a, k, w }) => a * Math.sin((k + w) * x)],
  ['a formula', 'y = a * sin((k + w) * x)'],
])('curveFit searches %s with an integer', async (_, model) => {
  const parameters = {
    a: { start: 1, min: 0, max: 5 },
    k: { start: 1, min: 0, max: 12, integer: true },
    w: { min: 0, max: 1 },
  };
  const { params, minima, success, stderr } = await curveFit(model, { x: t, y }, parameters, {
    ...options,
    maxEvaluations: 3000,
  });
  expect(params).toEqual({ a: expect.closeTo(2, 1), k: 7, w: expect.closeTo(0.3, 1) });
  expect([success, minima[0].params]).toEqual([true, params]);
  expect(stderr.w).toBeLessThan(0.01);
});
