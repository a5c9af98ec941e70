// Inputs on which other tools have claimed a wrong answer.
import { leastSquares } from 'madam-opt';
import { expect, test } from 'vitest';
import { expectNear } from '../helpers/numbers.mjs';
import { expectRelative, recorded, rosenbrock, squares } from './fixtures/problems.mjs';

test('residuals that are always NaN fail soon, and say why', async () => {
  const result = await leastSquares(() => [NaN, 1], [1, 2]);
  expect(result).toMatchObject({ success: false, reason: 'notFinite', message: expect.stringContaining('NaN') });
  expect(result.nfev).toBeLessThan(50);
});

test('residuals that never change are no success', async () => {
  const result = await leastSquares(() => [1, 2, 3], [1, 2]);
  expect(result).toMatchObject({ success: false, reason: 'stalled', undetermined: [0, 1], x: Float64Array.of(1, 2) });
  expect(result.message).toContain('do not respond');
});

test.each([6, 1, 0])('a residual rounded to %d decimals does not end at the start', async (decimals) => {
  const result = await leastSquares(([x]) => [Number((x - 3).toFixed(decimals))], [0]);
  expectNear(result.x, [3], 10 ** -decimals);
});

test('a minimum on a kink is said to be one', async () => {
  const result = await leastSquares(([a, b]) => [1 + Math.abs(a - 2), b - 1, b + 1], [5, 5]);
  expect(result.x[0]).toBeCloseTo(2, 2);
  expect(result.warnings).toMatchObject([{ code: 'kink', parameters: [0] }]);
});

test('under every budget, fun is the least sum seen and belongs to x', async () => {
  for (let maxEvaluations = 1; maxEvaluations <= 60; maxEvaluations++) {
    const residuals = recorded(rosenbrock);
    const result = await leastSquares(residuals, [-1.2, 1], { maxEvaluations });
    expect(result.nfev).toBe(residuals.points.length);
    expect(result.nfev).toBeLessThanOrEqual(maxEvaluations);
    expect(result.fun).toBe(Math.min(...residuals.points.map((x) => squares(rosenbrock(x)))));
    expect([...result.residuals]).toEqual(rosenbrock(result.x));
  }
});

test('a budget below the number of parameters is called too small, and gives no errors', async () => {
  const result = await leastSquares((x) => x, Array(50).fill(1), { maxEvaluations: 10 });
  expect(result).toMatchObject({ success: false, nfev: 10, message: expect.stringMatching(/too small.*not measured/) });
  expect(result.stderr.every(Number.isNaN)).toBe(true);
});

test.each([
  [1, 1],
  [1000, 1],
])('a saturated logistic curve is fitted from (%d, %d)', async (...start) => {
  const y = [0, 0.01, 0.12, 0.37, 0.73, 0.9, 0.93];
  const result = await leastSquares(
    ([c, k]) => y.map((seen, i) => 1 / (1 + Math.exp(-k * (400 + 200 * i - c))) - seen),
    start,
  );
  expectRelative(result.x, [1073.25, 0.0072], 1e-2);
});

test('a growth curve is fitted from the saddle at zeros', async () => {
  const x = Array.from({ length: 18 }, (_, i) => 60 + 20 * i);
  const model = ([a, c, k], at) => a + c * (Math.exp(k * at) - 1);
  const truth = [-2.6, 2e-5, 0.029];
  const result = await leastSquares((p) => x.map((at) => model(p, at) - model(truth, at)), [0, 0, 0]);
  expectRelative(result.x, truth, 1e-6);
});

test('a parameter of 1e20 is found from 1', async () => {
  const result = await leastSquares(([a, b]) => [a / 1e20 - 1, b - 2], [1, 1]);
  expectRelative(result.x, [1e20, 2], 1e-9);
});
