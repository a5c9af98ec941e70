import { leastSquares } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { expectNear } from '../helpers/numbers.mjs';
import {
  against,
  curve,
  decay,
  decayErrors,
  decayJacobian,
  expectRelative,
  noisy,
  recorded,
  reference,
  rosenbrock,
  squares,
  START,
} from './fixtures/problems.mjs';

const BEST = reference.plain.x;
const range = (length) => [...Array(length).keys()];

test('a linear problem costs little more than its Jacobians', async () => {
  const n = 30;
  const rows = range(60).map((i) => range(n).map((j) => Math.sin((i + 1) * (j + 1))));
  const residuals = (x) => rows.map((row, i) => row.reduce((sum, a, j) => sum + a * x[j], -Math.cos(i)));
  const result = await leastSquares(residuals, Array(n).fill(1));
  expectNear(
    range(n).map((j) => rows.reduce((sum, row, i) => sum + row[j] * result.residuals[i], 0)),
    Array(n).fill(0),
    1e-8,
  );
  expect(result.nfev).toBeLessThan(5 * n);
});

test.each([1e-30, 1e-8, 1e8, 1e30])('parameters and residuals in units of %d give the same fit', async (unit) => {
  const residuals = ([a, k, c]) => decay([a / unit, k * unit, c]).map((residual) => residual * unit);
  const result = await leastSquares(residuals, [unit, 1 / unit, 0]);
  expect(result).toMatchObject({ success: true, undetermined: [] });
  const inUnits = ([a, k, c]) => [a * unit, k / unit, c];
  expectRelative(result.x, inUnits(BEST), 1e-6);
  expectRelative(result.stderr, inUnits(decayErrors), 1e-5);
});

test('a peak that is narrow beside its position is fitted', async () => {
  const peak = ([height, at, width]) =>
    range(60).map((i) => height * Math.exp(-(((1.7e9 + 10 * i - at) / width) ** 2)));
  const data = peak([3, 1.7e9 + 300, 50]).map((value, i) => value + 0.01 * Math.sin(i * i));
  const result = await leastSquares(against(data, peak), [2, 1.7e9 + 280, 70]);
  expect(result.undetermined).toEqual([]);
  expectNear(result.x, [3, 1.7e9 + 300, 50], (j) => [0.01, 0.1, 0.1][j]);
});

test('large residuals do not keep it from converging', async () => {
  const times = range(20).map((i) => (i + 1) / 5);
  const brownDennis = ([a, b, c, d]) =>
    times.map((t) => (a + t * b - Math.exp(t)) ** 2 + (c + d * Math.sin(t) - Math.cos(t)) ** 2);
  const result = await leastSquares(brownDennis, [25, 5, -5, -1], { maxEvaluations: 600 });
  expect(result.success).toBe(true);
  expect(result.fun).toBeCloseTo(85822.2016, 3);
});

test('single precision stays single', async () => {
  const result = await leastSquares(
    (x) => (expect(x).toBeInstanceOf(Float32Array), decay(x)),
    Float32Array.from(START),
  );
  expect(result).toMatchObject({ success: true, x: expect.any(Float32Array) });
  expectRelative(result.x, BEST, 1e-4);
  expectRelative(result.stderr, decayErrors, 1e-2);
});

test.each([2, 4, 64])('an evaluator %d wide takes fewer rounds to the same fit', async (concurrency) => {
  let rounds = 0;
  const evaluate = async (points) => ((rounds += Math.ceil(points.length / concurrency)), points.map(decay));
  const result = await leastSquares({ evaluate, concurrency }, START);
  expectRelative(result.x, BEST, 1e-7);
  expect(rounds).toBeLessThan((await leastSquares(decay, START)).nfev);
});

describe('parameters that the data do not determine', () => {
  test('are named, and leave the errors of the others as they were', async () => {
    const result = await leastSquares(({ a, b, k, c }) => decay([a * b, k, c]), { a: 1, b: 2, k: 1, c: 0, idle: 3 });
    expect(result).toMatchObject({ success: true, dof: 22, undetermined: ['a', 'b', 'idle'], params: { idle: 3 } });
    expect(result.message).toMatch(/does not determine .*a.*, .*b.* and .*idle/);
    expect(result.stderr).toMatchObject({ a: Infinity, b: Infinity, idle: Infinity });
    expect(result.intervals().a).toEqual([-Infinity, Infinity]);
    expectRelative([result.stderr.k, result.stderr.c], decayErrors.slice(1), 1e-5);
  });

  test.each([1, 2, 3])('are named under noise too (seed %d)', async (seed) => {
    const model = noisy(([a, b, k, c]) => curve([a + b, k, c]), 1e-3, seed);
    expect((await leastSquares(against(reference.y, model), [1, 2, 1, 0])).undetermined).toEqual([0, 1]);
  });

  test('may outnumber the residuals', async () => {
    const result = await leastSquares(([a, b, c]) => [a * a + b * b - 4, c - 1], [3, 1, 0]);
    expect(result).toMatchObject({ success: true, dof: 0, undetermined: [0, 1] });
    expect(result.fun).toBeLessThan(1e-24);
  });

  test('may run off to infinity, as a decay does whose data bend the other way', async () => {
    const line = reference.t.map((time, i) => 10 - time - 0.01 * time ** 2 + 0.05 * (-1) ** i);
    const result = await leastSquares(against(line), START, {
      bounds: [
        [0, null],
        [0, null],
        [null, null],
      ],
    });
    expect(result.nfev).toBeLessThan(3000);
    expect(result.undetermined).toEqual([0, 1, 2]);
  });
});

test('as many residuals as parameters leave no scatter to judge errors by', async () => {
  const result = await leastSquares(rosenbrock, [-1.2, 1]);
  expectNear(result.x, [1, 1], 1e-12);
  expect([...result.stderr, result.dof, result.undetermined]).toEqual([Infinity, Infinity, 0, []]);
  expect(result.message).toContain('too few residuals');
  expectRelative(
    (await leastSquares(rosenbrock, [-1.2, 1], { absoluteSigma: true })).stderr,
    [1, Math.sqrt(4.01)],
    1e-6,
  );
});

describe('noise', () => {
  test.each([1e-10, 1e-6, 1e-3, 1e-2])('of %d is found with no flag, and the errors stay right', async (share) => {
    const result = await leastSquares(against(reference.y, noisy(curve, share)), START);
    expect(result).toMatchObject({ success: true, undetermined: [] });
    expectNear(result.x, BEST, (j) => Math.max(1e-3, 100 * share) * decayErrors[j] * 2);
    expectRelative(result.stderr, decayErrors, Math.max(1e-3, 30 * share));
    expect(result.message.includes('noisy')).toBe(share >= 1e-6);
    expect(result.nfev).toBeLessThan(200);
  });

  test.each([1, 2, 3, 4])('as loud as 10%% still lets the fit come near (seed %d)', async (seed) => {
    const { x } = await leastSquares(against(reference.y, noisy(curve, 0.1, seed)), [1, 0.1, 0.1]);
    // One evaluation's own noise adds this much.
    expect(squares(decay(x)) - reference.plain.fun).toBeLessThan(3 * 0.1 ** 2 * squares(reference.y));
  });

  test.each([
    ['printed to six digits', (x) => curve(x).map((value) => Number(value.toPrecision(6)))],
    ['printed to three decimals', (x) => curve(x).map((value) => Number(value.toFixed(3)))],
    ['computed in single precision', (x) => curve(x.map(Math.fround)).map(Math.fround)],
    ['given its parameters to five digits', (x) => curve(x.map((value) => Number(value.toPrecision(5))))],
    [
      'that jumps',
      (x) => curve(x).map((value, i) => value + 1e-4 * Math.sin(i * Math.floor(3e3 * (x[0] + x[1] + x[2])))),
    ],
  ])('in a model %s is seen through', async (_, model) => {
    const result = await leastSquares(against(reference.y, model), START);
    expect(result).toMatchObject({ success: true, undetermined: [] });
    expectNear(result.x, BEST, (j) => 0.2 * decayErrors[j]);
    expectRelative(result.stderr, decayErrors, 0.05);
  });
});

describe('residuals that are not finite', () => {
  test.each([NaN, Infinity])('are backed away from: %d', async (bad) => {
    const result = await leastSquares((x) => (x[1] < 0.7 || x[0] > 5.2 ? decay(x).with(3, bad) : decay(x)), START);
    expectRelative(result.x, BEST, 1e-7);
  });

  test('at the start are left behind', async () => {
    const result = await leastSquares(([a, b]) => [Math.log(a) - 1, 1 / b - 2], [0, 0]);
    expectRelative(result.x, [Math.E, 0.5], 1e-9);
  });

  test.each([
    ['along an axis', ([, , c]) => c > 1.05],
    ['aslant', ([a, , c]) => c > 0.6 + 0.1 * a],
  ])('beyond an edge that lies %s are slid past', async (_, fails) => {
    const result = await leastSquares((x) => (fails(x) ? NaN : decay(x)), START);
    expect(result).toMatchObject({ success: true, message: expect.not.stringContaining('edge') });
    expectRelative([...result.x, ...result.stderr], [...BEST, ...decayErrors], 1e-5);
  });

  test('across the way down are followed to their edge', async () => {
    const result = await leastSquares((x) => (x[2] > 0.8 ? NaN : decay(x)), START, { sigma: reference.sigma });
    expectRelative(result.x, reference.bounded.x, 1e-3);
    expect(result.message).toMatch(/edge.*give x\[2\] a bound/);
  });
});

describe('bounds', () => {
  test.each([
    [
      [-0, 1, 0],
      [
        [0, 10],
        [0, 1],
        [0, 2],
      ],
    ],
    [
      [10, 1e-9, 2],
      [
        [0, 10],
        [1e-9, null],
        [null, 2],
      ],
    ],
  ])('hold every point from %j', async (start, bounds) => {
    const residuals = recorded(decay);
    expectRelative((await leastSquares(residuals, start, { bounds })).x, BEST, 1e-7);
    const inside = (x) =>
      bounds.every(([lower, upper], j) => x[j] >= (lower ?? -Infinity) && x[j] <= (upper ?? Infinity));
    expect(residuals.points.filter((x) => !inside(x))).toEqual([]);
  });

  test('that meet fix a parameter, which then has no error and costs no freedom', async () => {
    const result = await leastSquares(decay, [1, 1, 1], {
      bounds: [
        [null, null],
        [null, null],
        [1, 1],
      ],
    });
    const smaller = await leastSquares(([a, k]) => decay([a, k, 1]), [1, 1]);
    expect(result).toMatchObject({ dof: 23, atBound: [], undetermined: [] });
    expectRelative(result.stderr, [...smaller.stderr, 0], 1e-6);
  });

  test('may fix them all', async () => {
    const result = await leastSquares(decay, START, { bounds: START.map((value) => [value, value]) });
    expect(result).toMatchObject({
      success: true,
      nfev: 1,
      dof: 25,
      fun: squares(decay(START)),
      stderr: new Float64Array(3),
    });
  });
});

test("errors under a logarithm are in the user's units", async () => {
  const start = { a: { min: 1e-3, max: 1e3, log: true }, k: { start: 1, min: 1e-3, log: true }, c: 0 };
  const result = await leastSquares(({ a, k, c }) => decay([a, k, c]), start);
  expectRelative(Object.values(result.stderr), decayErrors, 1e-5);
});

describe('a Jacobian', () => {
  test.each([
    ['rows', decayJacobian],
    ['a promise', async (x) => decayJacobian(x)],
    ['one list', (x) => Float64Array.from(decayJacobian(x).flat())],
    ['a matrix', (x) => ({ data: decayJacobian(x).flat(), rows: 25, cols: 3 })],
  ])('as %s saves the differences', async (_, jacobian) => {
    const result = await leastSquares(decay, START, { jacobian });
    expectRelative(result.x, BEST, 1e-7);
    expect(result.njev).toBeGreaterThan(0);
    expect(result.nfev).toBeLessThan(result.njev + 8);
  });

  test.each([
    ['the wrong sign', (row) => row.map((entry) => -entry)],
    ['one column doubled', (row) => row.with(1, 2 * row[1])],
    ['one column missing', (row) => row.with(2, 0)],
  ])('with %s is reported, and the fit is still right', async (_, spoil) => {
    const result = await leastSquares(decay, START, { jacobian: (x) => decayJacobian(x).map(spoil) });
    expect(result).toMatchObject({ success: true, message: expect.stringContaining('jacobian does not match') });
    expectRelative([...result.x, ...result.stderr], [...BEST, ...decayErrors], 1e-5);
    expect(result.nfev).toBeLessThan(300);
  });
});
