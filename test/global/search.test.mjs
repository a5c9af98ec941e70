import { minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { clusterEnergy } from '../../bench/global/problems.mjs';
import { shiftedAckley } from '../../bench/minimize/problems.mjs';
import { Random } from '../../dist/support/random.js';
import { box, camel, CAMEL_MINIMA, himmelblau, rastrigin } from './fixtures/losses.mjs';

const search = (loss, x0, options) => minimize(loss, x0, { global: true, maxEvaluations: 1500, ...options });
const places = ({ minima }) => minima.map(({ x }) => [...x].map((entry) => entry.toFixed(2)).join()).sort();

describe('finds the lowest minimum', () => {
  test.each([
    ['within bounds', { bounds: box(5, 5) }],
    ['without bounds', {}],
    ['with bounds on one side', { bounds: Array(5).fill([0, Infinity]) }],
  ])('of many, %s', async (_, options) => {
    const result = await search(rastrigin, [4, 4, 4, 4, 4], { ...options, maxEvaluations: 15_000, target: 1e-8 });
    expect(result.reason).toBe('target');
  });

  test.each([
    [1e-6, 1e9],
    [1e6, 1e-9],
  ])('with parameters of size %d and a loss of size %d', async (size, height) => {
    const loss = (x) => height * rastrigin(x.map((entry) => entry / size - 100));
    const bounds = Array(2).fill([95 * size, 105 * size]);
    const { fun, success } = await search(loss, [104 * size, 97 * size], { bounds });
    expect([fun / height < 1e-6, success]).toEqual([true, true]);
  });

  test('in 100 dimensions', async () => {
    const options = { bounds: box(100, 50), maxEvaluations: 15_000, target: 0.01 };
    expect((await search(shiftedAckley(20, 100), Array(100).fill(0), options)).reason).toBe('target');
  });

  test('of a cluster of atoms, whose rotations count as one', async () => {
    const x0 = Array.from({ length: 12 }, (_, i) => Math.sin(i * i));
    const { fun, success, minima } = await search(clusterEnergy, x0, { maxEvaluations: 8000 });
    expect(fun).toBeCloseTo(-6, 6);
    expect(success).toBe(true);
    expect(minima.filter((minimum) => minimum.fun < -5.9999)).toHaveLength(1);
  });

  test('from a start where the loss is NaN', async () => {
    const result = await search((x) => (x[0] > 2 ? himmelblau(x) : NaN), [-4, 0], { bounds: box(2, 5) });
    expect(places(result)).toEqual(['3.00,2.00', '3.58,-1.85']);
  });

  test('with a gradient', async () => {
    const gradient = ([x]) => [3 * Math.cos(3 * x) + 0.2 * x];
    const result = await search(([x]) => Math.sin(3 * x) + 0.1 * x * x, [4], { gradient, maxEvaluations: 300 });
    expect(result.x[0]).toBeCloseTo(-0.5122, 4);
    expect(result.njev).toBeGreaterThan(0);
  });

  test('among integers, choices and logarithms, and evaluates only what they allow', async () => {
    const loss = ({ cells, rate, scheme }) => {
      expect(Number.isInteger(cells) && cells >= 0 && cells <= 20 && rate >= 1e-5 && rate <= 1e3).toBe(true);
      const level = Math.log(rate / 0.01);
      return Math.sin(7 * cells) - Math.cos(3 * level) + 0.05 * level ** 2 + { a: 0.3, b: 0, c: 0.2 }[scheme];
    };
    const { params, minima, success } = await search(loss, {
      cells: { min: 0, max: 20, integer: true },
      rate: { min: 1e-5, max: 1e3, log: true },
      scheme: { choices: ['a', 'b', 'c'] },
    });
    expect(params).toEqual({ cells: 15, rate: expect.closeTo(0.01, 6), scheme: 'b' });
    expect(minima[0].params).toEqual(params);
    expect(success).toBe(true);
  });

  test('under an inequality, which no evaluated point breaks', async () => {
    const loss = (x) => {
      expect(Math.hypot(...x)).toBeGreaterThan(1 - 1e-6);
      return camel(x);
    };
    const constraints = ([x, y]) => ({ atMostZero: [1 - x * x - y * y] });
    const result = await search(loss, [1.5, 0.5], { constraints, bounds: box(2, 3) });
    expect(result.fun).toBeCloseTo(-0.32149, 4);
    expect(result.success).toBe(true);
  });

  test('on an equality that the loss returns', async () => {
    const result = await search(([x, y]) => ({ fun: camel([x, y]), zero: [x * x + y * y - 2] }), [1, 0.5]);
    expect(places(result)).toEqual(['-1.20,0.75', '-1.27,-0.61', '1.20,-0.75', '1.27,0.61']);
    expect(result.violation).toBeLessThanOrEqual(1e-6);
  });
});

describe('minima', () => {
  test('has each once, best first, led by x', async () => {
    const result = await search(camel, [1, 1], { bounds: box(2, 3), maxEvaluations: 4000 });
    expect(result.minima.map(({ fun }) => fun)).toEqual(
      CAMEL_MINIMA.flatMap((f) => Array(2).fill(expect.closeTo(f, 6))),
    );
    expect(result.minima[0]).toEqual({ x: result.x, fun: result.fun });
    for (const { x, fun } of result.minima) expect(fun).toBe(camel(x));
  });

  test('keeps equally low ones apart', async () => {
    expect(places(await search(himmelblau, [0, 0]))).toEqual(['-2.81,3.13', '-3.78,-3.28', '3.00,2.00', '3.58,-1.85']);
  });

  test.each([
    ['a curved valley', ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2],
    ['a kink', ([x, y]) => Math.abs(x + y - 1) + 10 * Math.abs(x - 2 * y)],
    ['a flat valley', ([x, y]) => (x + y - 1) ** 2],
  ])('has only one for %s', async (_, loss) => {
    expect((await search(loss, [-1, 3])).minima).toHaveLength(1);
  });

  test('leaves out the level ground round a few wells', async () => {
    const well = (x, y) => Math.max(0, 1 - x * x - y * y) ** 2;
    const result = await search(([x, y]) => -2 * well(x - 2, y) - well(x + 2, y - 1), [2.5, 0], { bounds: box(2, 4) });
    expect(result.minima.map(({ fun }) => fun)).toEqual([expect.closeTo(-2, 6), expect.closeTo(-1, 6)]);
  });

  test('does not multiply under noise', async () => {
    const random = new Random(1);
    const { minima } = await search((x) => camel(x) + 0.003 * random.normal(), [1, 1], { bounds: box(2, 3) });
    expect(minima.filter(({ fun }) => fun < -1)).toHaveLength(2);
  });

  test('is in the sign and the precision of the call', async () => {
    const { minima } = await search((x) => -camel(x), Float32Array.of(1, 1), { maximize: true, bounds: box(2, 3) });
    expect(minima.slice(1, 3).map(({ fun }) => fun)).toEqual([expect.closeTo(1.03163, 4), expect.closeTo(0.21546, 4)]);
    expect(minima[2].x).toBeInstanceOf(Float32Array);
  });

  test('is the one point if every parameter is fixed, and absent from a local search', async () => {
    expect((await search(himmelblau, [0, 0], { bounds: box(2, 0) })).minima).toEqual([
      { x: Float64Array.of(0, 0), fun: 170 },
    ]);
    expect(await minimize(himmelblau, [0, 0], { global: false })).not.toHaveProperty('minima');
  });
});

describe('the ending', () => {
  test('of a spent budget is a success that promises a local minimum', async () => {
    const result = await search(himmelblau, [0, 0]);
    expect(result).toMatchObject({ nfev: 1500, success: true, reason: 'converged', undetermined: [] });
    expect(result.message).toMatch(/found \d+ times in \d+ local searches, and a better one may exist/);
  });

  test('of a limit on iterations is one too', async () => {
    const result = await minimize(himmelblau, [0, 0], { global: true, maxIterations: 300 });
    expect(result).toMatchObject({ nit: 300, success: true });
  });

  test('of a limit on time names it', async () => {
    expect((await minimize(himmelblau, [0, 0], { global: true, maxTime: 200 })).message).toMatch(/used its 200 ms/);
  });

  test('is no success on a slope, and gives the least loss seen within any budget', async () => {
    for (let maxEvaluations = 1; maxEvaluations <= 120; maxEvaluations += 7) {
      const seen = [];
      const result = await search((x) => seen[seen.push(himmelblau(x)) - 1], [0, 0], { maxEvaluations });
      expect([result.nfev, seen.length, result.fun]).toEqual([maxEvaluations, maxEvaluations, Math.min(...seen)]);
      if (result.success) expect(result.fun).toBeLessThan(1e-8);
      else expect(result.message).toMatch(/before the best point was confirmed/);
    }
  });

  test('comes early when a grid has no new point', async () => {
    const loss = ({ a, b }) => Math.sin(7 * a) + Math.cos(b * b);
    const whole = { min: 0, max: 9, integer: true };
    const result = await search(loss, { a: whole, b: whole });
    expect(result).toMatchObject({ params: { a: 7, b: 4 }, success: true });
    expect(result.nfev).toBeLessThanOrEqual(100);
  });

  test.each([
    ['notFinite', () => NaN, 400],
    ['unbounded', ([x, y]) => x ** 3 + y * y, 1000],
    ['infeasible', ([x, y]) => ({ fun: x, atMostZero: [x * x + y * y + 1] }), 1500],
  ])('is %s, with no minima', async (reason, loss, most) => {
    const result = await search(loss, [1, 1]);
    expect(result).toMatchObject({ reason, success: false, minima: [] });
    expect(result.nfev).toBeLessThanOrEqual(most);
  });

  test('by an error keeps the minima so far', async () => {
    let calls = 0;
    const loss = (x) => {
      if (++calls > 800) throw new Error('out of licences');
      return himmelblau(x);
    };
    const error = await search(loss, [0, 0]).catch((thrown) => thrown);
    expect(error.message).toBe('out of licences');
    expect(error.result.minima.length).toBeGreaterThan(1);
  });

  test('of annealing follows the same rule', async () => {
    const options = { method: 'madam', options: { maxTemp: 10 }, maxEvaluations: 50_000 };
    const result = await minimize(shiftedAckley(1, 100), Array(100).fill(0), options);
    expect(result).toMatchObject({ success: true, fun: expect.closeTo(0, 5) });
    expect(result.message).toMatch(/found it once, and a better one may exist/);
  });
});

test('a seed repeats a run, and another changes it', async () => {
  const [a, b, c] = await Promise.all(
    [1, 1, 2].map((seed) => search(rastrigin, [4, 4], { seed, maxEvaluations: 500 })),
  );
  expect(b).toEqual(a);
  expect(c.minima).not.toEqual(a.minima);
});

test('bad options are named', async () => {
  await expect(search(camel, [1, 1], { global: 'yes' })).rejects.toThrow(/global must be/);
  await expect(search(camel, [1, 1], { method: 'adam' })).rejects.toThrow(/global needs method 'auto', got 'adam'/);
});
