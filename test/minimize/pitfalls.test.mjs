import { minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';
import { bowl, everyMethod, recorded, rosenbrock, zeros } from './fixtures/losses.mjs';

const sixDecimals = ([x]) => Number(((x - 3) ** 2).toFixed(6));

test('probes widen until a rounded loss responds', async () => {
  const { x, success } = await minimize(sixDecimals, [0]);
  expect(x[0]).toBeCloseTo(3, 2);
  expect(success).toBe(true);
});

describe.each(everyMethod)('%s', (_, options) => {
  test.each([NaN, Infinity, -Infinity])('a loss that is always %d fails early and says why', async (value) => {
    const result = await minimize(() => value, [1, 2], options);
    expect(result).toMatchObject({ success: false, reason: 'notFinite', fun: value, x: Float64Array.of(1, 2) });
    expect(result.message).toMatch(/NaN or infinite/);
    expect(result.nfev).toBeLessThanOrEqual(20);
  });

  test('a rounded loss is solved by a method that widens its probes, and stalls the others', async () => {
    const { x, reason } = await minimize(sixDecimals, [0], options);
    const widens = options.method === 'auto' || options.options?.maxTemp > 0;
    expect([x[0], reason]).toEqual(widens ? [expect.closeTo(3, 2), 'converged'] : [expect.closeTo(0, 2), 'stalled']);
  });

  test.each([1, 2, 3])(
    'a loss of 1,024 shots ends no worse, and a success is near the minimum (seed %d)',
    async (seed) => {
      const random = new Random(seed);
      const chance = ([a, b]) => 0.5 + 0.2 * Math.cos(a) + 0.2 * Math.cos(b);
      const shots = (x) => zeros(1024).filter(() => random.uniform() < chance(x)).length / 1024;
      const { x, success } = await minimize(shots, [0.5, 1], { ...options, maxEvaluations: 1500 });
      expect(!success || chance(x) < 0.15).toBe(true);
      expect(chance(x)).toBeLessThan(options.method === 'auto' ? 0.15 : chance([0.5, 1]) + 0.01);
      if (options.method === 'auto') expect(success).toBe(true);
    },
  );

  test('a start on its bounds is probed inward, and a fixed parameter never', async () => {
    const loss = recorded(([a, b, c]) => (a - 0.5) ** 2 + (b - 0.5) ** 2 + c);
    const bounds = [
      [0, 1],
      [0, 1],
      [2, 2],
    ];
    const { fun } = await minimize(loss, [-0, 1, 2], { ...options, bounds, maxEvaluations: 300 });
    expect(fun).toBeLessThan(2.45);
    expect(loss.calls.filter(({ x: [a, b, c] }) => !(a >= 0 && a <= 1 && b >= 0 && b <= 1 && c === 2))).toEqual([]);
  });

  test('bounds that fix everything cost one evaluation', async () => {
    const result = await minimize(bowl, [2], { ...options, bounds: [[2, 2]] });
    expect(result).toMatchObject({ x: Float64Array.of(2), fun: 1, nfev: 1, success: true });
  });

  test('under every budget, fun is the least loss seen and belongs to x', async () => {
    for (let maxEvaluations = 1; maxEvaluations <= 60; maxEvaluations++) {
      const loss = recorded(rosenbrock);
      const result = await minimize(loss, [-1.2, 1], { ...options, maxEvaluations });
      expect(result.nfev).toBe(loss.calls.length);
      expect(result.nfev).toBeLessThanOrEqual(maxEvaluations);
      expect(result.fun).toBe(Math.min(...loss.calls.map(({ fun }) => fun)));
      expect(rosenbrock(result.x)).toBe(result.fun);
      expect(result.success).toBe(false);
    }
  });

  test('a budget of 10 for 50 parameters is kept, and called too small', async () => {
    const loss = recorded(bowl);
    const { message, reason } = await minimize(loss, zeros(50), { ...options, maxEvaluations: 10 });
    expect(loss.calls.length).toBeLessThanOrEqual(10);
    expect(reason).toBe('maxEvaluations');
    expect(message).toMatch(/budget is too small/);
  });

  test('onProgress gets the same fields, and ends on the result', async () => {
    const reports = [];
    const onProgress = (report) => reports.push(report);
    const { x, fun, nfev, nit } = await minimize(bowl, [0, 0], { ...options, maxEvaluations: 100, onProgress });
    expect(reports.map((report) => report.nit)).toEqual(zeros(nit).map((_, i) => i + 1));
    expect(reports.at(-1)).toMatchObject({ x, fun, nfev });
    for (const report of reports) {
      expect(Object.keys(report)).toEqual(['x', 'fun', 'nfev', 'njev', 'nit', 'elapsed']);
      expect(bowl(report.x)).toBe(report.fun);
    }
  });
});
