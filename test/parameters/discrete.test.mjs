import { join } from 'node:path';
import { curveFit, leastSquares, LossPool, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/support/random.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { repeats, seeds, spied, wide } from './fixtures/helpers.mjs';
import { design } from './fixtures/model.mjs';
import { mixedProblem } from './fixtures/problems.mjs';

const whole = (min, max, start) => ({ min, max, start, integer: true });

describe.each(seeds(5))('random mixed problem %i', (seed) => {
  test.each([1, 8])('ends where no neighbour is better once it is tuned, %i at a time', async (concurrency) => {
    const { start, loss, tuned, neighbours } = mixedProblem(seed);
    const spy = spied(loss);
    const { params, fun, reason } = await minimize(wide(spy, concurrency), start);
    expect(reason).toBe('converged');
    expect(Math.min(...neighbours(params).map(tuned))).toBeCloseTo(fun, 6);
    expect(repeats(spy)).toBe(0);
    expect(spy.calls.filter(({ n0 }) => !(Number.isInteger(n0) && n0 >= -20 && n0 <= 30))).toEqual([]);
  });
});

test('a choice that is worse as it stands wins once the rest is tuned for it', async () => {
  const loss = ({ x, kind }) => (kind === 'near' ? 1 + x * x : 100 * (x - 7) ** 2);
  expect((await minimize(loss, { x: 0, kind: { choices: ['near', 'far'] } })).params).toEqual({
    x: expect.closeTo(7, 4),
    kind: 'far',
  });
});

test('a better basin elsewhere in a range is noticed', async () => {
  const loss = ({ n, x }) => (n - 3) ** 2 + Math.min(1 + x * x, ((x - 60) / 40) ** 2);
  const { params } = await minimize(loss, { n: whole(0, 9), x: { start: 0, min: -1, max: 100 } });
  expect(params).toEqual({ n: 3, x: expect.closeTo(60, 2) });
});

test('a small space is tried in full, once', async () => {
  const loss = spied(({ a, n }) => (a === null && n === 4 ? -1 : n));
  const { params, reason, message } = await minimize(loss, { a: { choices: ['x', true, null] }, n: whole(0, 5) });
  expect([params, reason, loss.calls.length, repeats(loss)]).toEqual([{ a: null, n: 4 }, 'converged', 18, 0]);
  expect(message).toContain('every combination');
});

test.each([
  ['with no range', { start: 0, integer: true }],
  ['under log', { min: 1, max: 1e12, integer: true, log: true }],
])('a distant integer %s is reached in strides', async (_, n) => {
  const { params, nfev } = await minimize(({ n }) => (n - 123_456_789) ** 2, { n });
  expect(params.n).toBe(123_456_789);
  expect(nfev).toBeLessThan(120);
});

test('a start whose loss is NaN is left behind', async () => {
  const loss = ({ n, x }) => (n < 80 ? NaN : (n - 90) ** 2 + x * x);
  expect((await minimize(loss, { n: whole(0, 100), x: 1 })).params.n).toBe(90);
});

test.each([
  ['unbounded', ({ n }) => -n],
  ['notFinite', () => NaN],
  ['stalled', () => 1],
  ['infeasible', ({ n, x }) => ({ fun: x * x, zero: [n - 2.5] })],
])('a run may end as %s', async (reason, loss) => {
  expect(await minimize(loss, { n: { start: 0, integer: true }, x: 1 })).toMatchObject({ reason, success: false });
});

test('a choice that makes no difference is undetermined', async () => {
  const start = { x: 0, colour: { choices: ['red', 'blue'] }, n: whole(0, 9) };
  expect((await minimize(({ x, n }) => (x - 1) ** 2 + (n - 2) ** 2, start)).undetermined).toEqual(['colour']);
});

describe('under constraints', () => {
  test('a pressure vessel is built of stock plate', async () => {
    function vessel({ shell, head, r, l }) {
      const [s, h] = [shell / 16, head / 16];
      return {
        fun: 0.6224 * s * r * l + 1.7781 * h * r * r + s * s * (3.1661 * l + 19.84 * r),
        atMostZero: [0.0193 * r - s, 0.00954 * r - h, 1_296_000 - Math.PI * r * r * (l + (4 / 3) * r)],
      };
    }
    const length = { min: 10, max: 200 };
    const result = await minimize(vessel, { shell: whole(1, 99), head: whole(1, 99), r: length, l: length });
    expect(result).toMatchObject({ success: true, params: { shell: 13, head: 7 }, fun: expect.closeTo(6059.714, 2) });
  });

  test('integers trade along a cheap limit, which no evaluation breaks', async () => {
    const loss = spied(({ a, b, c }) => (a - 40) ** 2 + 2 * (b - 30) ** 2 + (c - 70) ** 2);
    const start = { a: whole(0, 100, 10), b: whole(0, 100, 10), c: whole(0, 100, 10) };
    const { params } = await minimize(loss, start, {
      constraints: ({ a, b, c }) => ({ atMostZero: [a + b + c - 100] }),
    });
    expect(params).toEqual({ a: 24, b: 22, c: 54 });
    expect(loss.calls.filter(({ a, b, c }) => a + b + c > 100)).toEqual([]);
  });

  test('integers trade three for two along an equality', async () => {
    const loss = ({ a, b }) => ({ fun: (a - 40) ** 2 + (b - 2) ** 2, zero: [2 * a + 3 * b - 61] });
    expect((await minimize(loss, { a: whole(0, 100), b: whole(0, 100) })).params).toEqual({ a: 29, b: 1 });
  });

  const start = {
    rate: { min: 1e-9, max: 1, log: true },
    cells: whole(1, 200, 3),
    scheme: { choices: ['upwind', 'central'] },
  };

  test('a pool takes every kind at once', async () => {
    const pool = new LossPool({ module: new URL('fixtures/model.mjs', import.meta.url), name: 'design', threads: 2 });
    const { params, x } = await minimize(pool, start).finally(() => pool.close());
    expect(params).toEqual({ rate: expect.closeTo(3e-7, 10), cells: 12, scheme: 'central' });
    expect([...x]).toEqual([params.rate, 12, 1]);
  });

  test('a journal resumes a run without paying again', async () => {
    const [journal, loss] = [join(scratchFolder(), 'run.jsonl'), spied(design)];
    await minimize(loss, start, { journal, maxEvaluations: 25 });
    expect(await minimize(loss, start, { journal })).toEqual(await minimize(design, start));
    expect(repeats(loss)).toBe(0);
  });
});

describe('in a fit', () => {
  const t = Array.from({ length: 20 }, (_, i) => (i + 1) / 5);
  const y = t.map((time) => 2 * time ** 3 * Math.exp(-0.7 * time) + 0.01 * Math.sin(40 * time));
  const residuals = ({ a, n, k }) => t.map((time, i) => a * time ** n * Math.exp(-k * time) - y[i]);

  test.each([
    ['leastSquares', (start) => leastSquares(residuals, start)],
    ['curveFit', (start) => curveFit('y = a * t^n * exp(-k * t)', { t, y }, start)],
  ])('%s finds an integer, and gives the errors of the others as if it were known', async (_, fit) => {
    const known = await leastSquares(residuals, { a: 1, n: { start: 3, fixed: true }, k: 1 });
    const { params, stderr, success } = await fit({ a: 1, n: whole(0, 10), k: { start: 1, log: true } });
    expect([success, params.n, params.k]).toEqual([true, 3, expect.closeTo(known.params.k, 6)]);
    expect(stderr).toEqual({ a: expect.closeTo(known.stderr.a, 6), n: 0, k: expect.closeTo(known.stderr.k, 6) });
  });

  test('every parameter may be discrete', async () => {
    const start = { a: whole(0, 4), n: whole(0, 5), k: { choices: [0.5, 0.7] } };
    expect(await leastSquares(residuals, start)).toMatchObject({ success: true, params: { a: 2, n: 3, k: 0.7 } });
  });
});

test('a loss that is all noise is no success', async () => {
  const random = new Random(1);
  const result = await minimize(() => random.normal(), { a: 0, n: { min: 0, max: 99, integer: true } });
  expect(result).toMatchObject({ reason: 'stalled', message: expect.stringContaining('Noise') });
});

describe('a search looks across its ranges before it gives up', () => {
  const start = (max) => ({ a: whole(1, max, 1), b: whole(1, max, 5), c: whole(1, max, 5), d: whole(1, max, 1) });
  const cost = ({ a, b, c, d }) => a * d * (a + b + c) + c;
  const constraints = ({ a, b, c, d }) => ({
    atMostZero: [25 - a * b * c * d],
    zero: [a * a + b * b + c * c + d * d - 40],
  });
  const withConstraints = (params) => ({ fun: cost(params), ...constraints(params) });

  test.each(seeds(3))("on Hock and Schittkowski's problem 71 in integers, with seed %i", async (seed) => {
    expect(await minimize(withConstraints, start(5), { seed })).toMatchObject({ success: true, fun: 44 });
    expect(await minimize(withConstraints, start(12), { seed })).toMatchObject({ success: true, violation: 0 });
    const cheaply = await minimize(cost, start(5), { seed, constraints });
    expect(cheaply).toMatchObject({ success: true, fun: 44 });
    expect(cheaply.nfev).toBeLessThan(150);
  });

  test.each(seeds(3))('on a plateau with a small hollow, with seed %i', async (seed) => {
    const loss = ({ m, n }) => Math.min(30, (m - 83) ** 2 + (n - 17) ** 2);
    expect(await minimize(loss, { m: whole(0, 100, 10), n: whole(0, 100, 90) }, { seed })).toMatchObject({
      success: true,
      fun: 0,
    });
  });

  test('and then says so', async () => {
    const never = (params) => ({ fun: cost(params), zero: [2 * params.a - 2 * params.b - 1] });
    expect((await minimize(never, start(5))).reason).toBe('infeasible');
  });
});
