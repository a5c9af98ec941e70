import fc from 'fast-check';
import { minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { nistProblems } from '../../bench/minimize/nist.mjs';
import { families } from '../../bench/minimize/problems.mjs';
import { solve } from '../../bench/minimize/solve.mjs';
import { Random } from '../../dist/support/random.js';
import { lacksSharedData } from '../helpers/needs.mjs';
import { bowl, bowlGradient, recorded, rosenbrock, rosenbrockGradient, wide, zeros } from './fixtures/losses.mjs';

describe.each([1, 8])('at concurrency %d', (width) => {
  test.each(Object.values(families).flatMap((make) => make()))('solves $name, and says so', async (problem) => {
    const { reached, result } = await solve(problem, {}, width);
    expect(reached, `ended at ${result.fun}`).toBeDefined();
    expect(result.reason).toBe('converged');
  });
});

test.skipIf(lacksSharedData())("solves all of NIST's regressions", async () => {
  const runs = await Promise.all(nistProblems().map((problem) => solve(problem, { maxEvaluations: 10_000 })));
  expect(runs.filter(({ reached }) => reached).length).toBe(54);
});

test.each([
  [1, 30],
  [3, 50],
  [10, 150],
  [200, 4000],
])('a bowl in %d parameters stops within %d evaluations', async (n, most) => {
  const result = await minimize(bowl, zeros(n), { maxEvaluations: 1e9 });
  expect(result).toMatchObject({ reason: 'converged', fun: expect.closeTo(0, 12) });
  expect(result.nfev).toBeLessThanOrEqual(most);
});

test('a minimum far below the start is not taken for a loss of 0', async () => {
  const { fun } = await minimize(([a, b]) => 1e-3 * (1 + rosenbrock([a, b])) + Math.expm1(a - b) ** 2, [30, 1]);
  expect(fun).toBeCloseTo(1e-3, 10);
});

test('a start at the minimum is a quick success', async () => {
  const result = await minimize(rosenbrock, [1, 1]);
  expect(result).toMatchObject({ success: true, x: Float64Array.of(1, 1) });
  expect(result.nfev).toBeLessThan(60);
});

test('a wider evaluator takes fewer rounds', async () => {
  const evaluators = [1, 2, 8].map((width) => wide(rosenbrock, width));
  for (const evaluator of evaluators) await minimize(evaluator, [-1.2, 1]);
  expect(evaluators[1].rounds).toBeLessThan(0.8 * evaluators[0].rounds);
  expect(evaluators[2].rounds).toBeLessThan(0.3 * evaluators[0].rounds);
});

test('no point is evaluated twice', async () => {
  const loss = recorded((x) => Math.abs(x[0] - 3) + Math.round(x[1]) ** 2);
  const { nfev } = await minimize(loss, [0, 4], { bounds: [[0, 2], null] });
  expect(new Set(loss.calls.map(({ x }) => x.join())).size).toBe(nfev);
});

test.each([
  ['a constant', () => 5, 'stalled'],
  ['a slope', ([a, b]) => a + b, 'unbounded'],
  ['a saddle', ([a, b]) => b * b - a * a, 'unbounded'],
  [
    'pure noise',
    (
      (random) => () =>
        random.normal()
    )(new Random(3)),
    'stalled',
  ],
])('%s is no success', async (_, loss, reason) => {
  expect(await minimize(loss, [1, 2])).toMatchObject({ success: false, reason });
});

test.each([1e-200, 1e200])('a parameter of %d, whose square is no number, is found', async (size) => {
  const { x, success } = await minimize(([a]) => (a / size - 3) ** 2, [size]);
  expect([x[0] / size, success]).toEqual([expect.closeTo(3, 6), true]);
});

test('finds the minimum of any convex quadratic in any box, without leaving it', async () => {
  const side = fc.constantFrom('free', 'inside', 'lower', 'upper', 'fixed');
  const cases = [fc.array(side, { minLength: 1, maxLength: 8 }), fc.nat(), fc.constantFrom(1, 2, 8, 64), fc.boolean()];
  const holds = fc.asyncProperty(...cases, async (sides, seed, width, supplied) => {
    const random = new Random(seed);
    const unit = sides.map(() => 10 ** (2 * random.normal()));
    const best = unit.map((size) => size * random.normal());
    const rows = [...sides, 0, 0].map(() => unit.map((size) => random.normal() / size));
    // A slope into each active bound keeps the minimum on it.
    const push = sides.map((kind, i) => ({ lower: 1, upper: -1, fixed: 1 })[kind] / unit[i] || 0);
    const along = (row, x) => row.reduce((sum, entry, i) => sum + entry * (x[i] - best[i]), 0);
    const loss = recorded((x) => rows.reduce((sum, row) => sum + along(row, x) ** 2, 1 + along(push, x)));
    const gradient = (x) => push.map((slope, i) => rows.reduce((sum, row) => sum + 2 * along(row, x) * row[i], slope));
    const room = sides.map((kind) => ({ lower: [0, 3], upper: [-3, 0], fixed: [0, 0] })[kind] ?? [-2, 3]);
    const box = room.map((pair, i) => pair.map((reach) => best[i] + reach * unit[i]));
    const x0 = box.map(([lower, upper]) => [lower, upper, lower + random.uniform() * (upper - lower)][random.below(3)]);
    const bounds = box.map((pair, i) => (sides[i] === 'free' ? [-Infinity, Infinity] : pair));
    const result = await minimize(wide(loss, width), x0, { bounds, gradient: supplied ? gradient : undefined });
    expect(result).toMatchObject({ reason: 'converged', fun: expect.closeTo(1, 7) });
    expect(loss.calls.every(({ x }) => x.every((value, i) => value >= bounds[i][0] && value <= bounds[i][1]))).toBe(
      true,
    );
  });
  await fc.assert(holds, { numRuns: 200, seed: 1 });
});

describe('with a gradient', () => {
  test('it takes fewer evaluations, and counts the calls', async () => {
    const gradient = recorded(rosenbrockGradient);
    const result = await minimize(rosenbrock, [-1.2, 1], { gradient });
    expect(result).toMatchObject({ success: true, njev: gradient.calls.length, fun: expect.closeTo(0, 14) });
    expect(result.nfev).toBeLessThan((await minimize(rosenbrock, [-1.2, 1])).nfev * 0.75);
  });

  test.each([
    ['of the wrong sign', (x) => bowlGradient(x).map((slope) => -slope)],
    ['of another loss', (x) => bowlGradient(x).map((slope) => slope + 1)],
    ['of zeros', () => [0, 0]],
    ['of NaN', () => [NaN, NaN]],
  ])('one %s is set aside, and named', async (_, gradient) => {
    const { fun, message } = await minimize(bowl, [0, 0], { gradient });
    expect(fun).toBeLessThan(1e-12);
    expect(message).toMatch(/gradient does not match/);
  });

  test.each([
    ['of zeros', (x) => x.map(() => 0)],
    ['that leaves out half of them', (x) => x.map((value, i) => (i % 2) * 2 * (value - 1))],
  ])('with too many parameters to set it aside, one %s is no success', async (_, gradient) => {
    const loss = (x) => x.reduce((sum, value) => sum + (value - 1) ** 2, 0);
    const result = await minimize(loss, zeros(1500), { gradient });
    expect(result).toMatchObject({ reason: 'stalled', message: expect.stringMatching(/gradient does not match/) });
    expect(result.nfev).toBeLessThan(100);
  });

  test('with as many, a true one that vanishes at the start still leads to the minimum', async () => {
    const loss = (x) => x.reduce((sum, value) => sum + (value * value - 1) ** 2, 0);
    const gradient = (x) => x.map((value) => 4 * value * (value * value - 1));
    expect(await minimize(loss, zeros(1500), { gradient })).toMatchObject({ success: true, fun: expect.closeTo(0, 8) });
  });

  test('100,000 parameters converge, some of them on their bounds', async () => {
    const n = 100_000;
    const weight = (i) => 1 + (i % 7);
    const loss = (x) => x.reduce((sum, value, i) => sum + weight(i) * (value - Math.sin(i)) ** 2, 0);
    const gradient = (x) => x.map((value, i) => 2 * weight(i) * (value - Math.sin(i)));
    const { x, success, nfev } = await minimize(loss, new Float64Array(n), {
      gradient,
      bounds: zeros(n).fill([-0.5, null]),
    });
    expect(success).toBe(true);
    expect(nfev).toBeLessThan(100);
    expect(x.every((value, i) => Math.abs(value - Math.max(-0.5, Math.sin(i))) < 1e-3)).toBe(true);
  });

  test('a large loss whose minimum is lost in rounding still converges', async () => {
    const loss = (x) => x.reduce((sum, value, i) => sum + (1 + (i % 5)) * (Math.exp(value - 1) - value), 0);
    const gradient = (x) => x.map((value, i) => (1 + (i % 5)) * (Math.exp(value - 1) - 1));
    expect(await minimize(loss, zeros(5000), { gradient })).toMatchObject({ success: true, fun: expect.closeTo(0, 8) });
  });
});
