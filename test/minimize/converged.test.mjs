import { minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { carelessFamily, kinkedFits, wildFamily } from '../../bench/minimize/careless.mjs';
import { families } from '../../bench/minimize/problems.mjs';
import { solve } from '../../bench/minimize/solve.mjs';
import { Random } from '../../dist/support/random.js';
import { bowl, recorded, rosenbrock, rosenbrockGradient, wide, zeros } from './fixtures/losses.mjs';

const squares = (model, x, y) => (p) => y.reduce((sum, seen, i) => sum + (model(p, x[i]) - seen) ** 2, 0);

describe.each([1, 8])('wrong answers that pass for right, at concurrency %d', (width) => {
  const run = (loss, x0) => minimize(wide(loss, width), x0);

  test.each([[[1, 1]], [[1000, 1]]])('a sigmoid leaves its plateau from %j', async (x0) => {
    const x = [400, 600, 800, 1000, 1200, 1400, 1600];
    const loss = squares(([c, k], at) => 1 / (1 + Math.exp(-k * (at - c))), x, [0, 0.01, 0.12, 0.37, 0.73, 0.9, 0.93]);
    const result = await run(loss, x0);
    expect(result).toMatchObject({ success: true, undetermined: [], fun: expect.closeTo(0.0033, 4) });
    expect(result.x[0]).toBeCloseTo(1073.25, 1);
  });

  test('growth leaves the saddle at a start of zeros', async () => {
    const model = ([a, c, k], at) => a + c * (Math.exp(k * at) - 1);
    const x = zeros(18).map((_, i) => 60 + 20 * i);
    const y = x.map((at) => model([-2.6, 2e-5, 0.029], at));
    const result = await run(squares(model, x, y), [0, 0, 0]);
    expect(result).toMatchObject({ success: true, undetermined: [] });
    expect(result.x[2]).toBeCloseTo(0.029, 6);
  });

  test.each([1e20, 1e-20, -1e12])('a parameter of size %d is found from 1', async (size) => {
    const result = await run(([a, b]) => (a / size - 1) ** 2 + (b - 2) ** 2, [1, 1]);
    expect(result).toMatchObject({ success: true, undetermined: [] });
    expect(result.x[0] / size).toBeCloseTo(1, 6);
  });

  test.each([
    ['x³', ([a]) => a ** 3, [1]],
    ['a slope from 0', ([a]) => -a, [0]],
    ['a logarithm', ([a]) => -Math.log(1 + a * a), [1]],
    ['x⁵ beside a bowl', ([a, b]) => a ** 5 + (b - 1) ** 2, [1, 0]],
    ['a monkey saddle', ([a, b]) => a ** 3 - 3 * a * b * b, [0, 0]],
  ])('%s has no minimum', async (_, loss, x0) => {
    expect(await run(loss, x0)).toMatchObject({ success: false, reason: 'unbounded' });
  });
});

describe('whole families', () => {
  test('of careless starts are mostly right, and never misleading', async () => {
    const runs = [];
    for (const problem of carelessFamily([1, 2, 3])) runs.push({ name: problem.name, ...(await solve(problem)) });
    const wrong = runs.filter(({ reached }) => !reached);
    expect(
      wrong.filter(({ result }) => result.success && result.undetermined.length === 0).map(({ name }) => name),
    ).toEqual([]);
    expect(wrong.length).toBeLessThan(0.1 * runs.length);
  });

  test.each([...wildFamily([1, 2]), ...kinkedFits(1)])('$name is solved', async (problem) => {
    const { reached, result } = await solve(problem);
    expect(reached, `ended at ${result.fun}`).toBeDefined();
    expect(result.success).toBe(true);
  });

  test.each([1, 2, 3, 4].flatMap((seed) => [2, 3].map((n) => [seed, n])))(
    'a quantile regression (%i, in %i) ends at its vertex',
    async (seed, n) => {
      const random = new Random(seed, n);
      const draws = (size) => Array.from({ length: n }, () => size * random.normal());
      const best = draws(3);
      const rows = Array.from({ length: 3 * n }, () => draws(1));
      const errors = (x) => rows.map((row) => row.reduce((sum, entry, i) => sum + entry * (x[i] - best[i]), 0));
      const loss = (x) => errors(x).reduce((sum, error) => sum + (error > 0 ? 0.9 : -0.1) * error, 2);
      const result = await minimize(loss, Array(n).fill(1));
      expect(result.fun).toBeCloseTo(2, 4);
      expect(result.success).toBe(true);
    },
  );

  test.each(families['Moré, Garbow and Hillstrom']())(
    'a fresh run from the answer to $name gains nothing',
    async ({ loss, x0 }) => {
      const first = await minimize(loss, x0);
      const second = await minimize(loss, first.x);
      expect(first.fun - second.fun).toBeLessThanOrEqual(1e-8 * first.fun + 1e-14);
      expect(second.success).toBe(true);
    },
  );
});

describe('undetermined', () => {
  test.each([
    ['an unused parameter', ([a, , c]) => 1 + (a - 1) ** 2 + (c - 2) ** 2, [1]],
    ['a sum', ([a, b, c]) => 1 + (a + c - 3) ** 2 + (b - 2) ** 2, [0, 2]],
    ['a product', ([a, b, c]) => 1 + (a * b - 6) ** 2 + (c - 2) ** 2, [0, 1]],
    ['nothing in a badly scaled bowl', ([a, b, c]) => 1 + (a / 1e8 - 1) ** 2 + (b * 1e8 - 2) ** 2 + (c - 2) ** 2, []],
    ['nothing at a 0 in small units', ([a, b, c]) => 1 + (a / 1e9) ** 2 + (b - 2) ** 2 + c * c, []],
    ['nothing in a narrow valley', ([a, b, c]) => 1 + 1e8 * (a - b) ** 2 + (a + b - 4) ** 2 + c * c, []],
    ['nothing at a quartic minimum', ([a, b, c]) => (a - 2) ** 4 + (b - 3) ** 4 + (c - 4) ** 2, []],
  ])('names %s', async (_, loss, undetermined) => {
    const result = await minimize(loss, [1, 1, 1]);
    expect(result).toMatchObject({ success: true, undetermined });
    expect(/flat in some direction/.test(result.message)).toBe(undetermined.length > 0);
  });

  test.each([1, 8, 64])('leaves an unused parameter near its start, at concurrency %d', async (width) => {
    const { x, success, undetermined } = await minimize(wide(rosenbrock, width), [0, 0, 5]);
    expect({ success, undetermined }).toEqual({ success: true, undetermined: [2] });
    expect(Math.abs(x[2])).toBeLessThan(100);
  });

  test('names a redundant pair among 30', async () => {
    const { undetermined } = await minimize((x) => 1 + (x[0] + x[1] - 3) ** 2 + bowl(x.subarray(2)), zeros(30));
    expect(undetermined).toEqual([0, 1]);
  });

  test.each([0, 1])('names a product from any start, where the least loss is %d', async (least) => {
    for (const x0 of [0.3, 1, 2, 5].flatMap((a) => [0.7, 3, 7, 20].map((b) => [a, b]))) {
      const { undetermined } = await minimize(([a, b]) => least + (a * b - 1.5) ** 2, x0);
      expect({ x0, undetermined }).toEqual({ x0, undetermined: [0, 1] });
    }
  });

  test('is given with a gradient, and by a stepping method', async () => {
    const gradient = (x) => [...rosenbrockGradient(x), 0];
    expect((await minimize(rosenbrock, [0, 0, 5], { gradient })).undetermined).toEqual([2]);
    const stepped = await minimize(([a]) => (a - 1) ** 2, [0, 5], { method: 'descent', options: { alpha: 0.3 } });
    expect(stepped).toMatchObject({ success: true, undetermined: [1] });
  });
});

test.each([
  ['a bowl', bowl, [1, 2]],
  ['a kink', ([a, b]) => Math.abs(a - 1) + Math.abs(b - 2), [1, 2]],
  ['a hinge that is met', ([a]) => Math.max(0, a - 5) ** 2, [1]],
])('an exact start on %s is not stalled', async (_, loss, x0) => {
  expect(await minimize(loss, x0)).toMatchObject({ success: true, fun: 0 });
});

describe('the best point is run once more, alone', () => {
  /** Each evaluation of a round reads the result that the round's last one wrote. */
  const sharing = {
    concurrency: 4,
    evaluate: (points) => points.map((_, j) => bowl(points[Math.min(points.length - 1, j | 3)])),
  };

  test('so copies that share a scratch file are found out', async () => {
    const { x, fun, success, message } = await minimize(sharing, [0, 0]);
    expect(fun).toBe(bowl(x));
    expect(success).toBe(false);
    expect(message).toMatch(/when run alone.*scratch file/);
  });

  test('at the cost of one evaluation', async () => {
    const loss = recorded(bowl);
    const { x } = await minimize(wide(loss, 4), [0, 0]);
    expect(loss.calls.at(-1).x).toEqual([...x]);
    expect(new Set(loss.calls.map((call) => call.x.join())).size).toBe(loss.calls.length - 1);
  });

  test.each([1, 2, 3, 4, 5])('and honest noise is not blamed (seed %d)', async (seed) => {
    const random = new Random(seed);
    expect(
      (
        await minimize(
          wide((x) => bowl(x) + 0.01 * random.normal(), 4),
          [0, 0],
        )
      ).success,
    ).toBe(true);
  });
});

describe('maximize', () => {
  const hill = (x) => 5 - bowl(x);

  test.each(['auto', 'adam'])("reports in the user's sign under %s", async (method) => {
    const reports = [];
    const options = method === 'adam' ? { alpha: 0.1 } : undefined;
    const result = await minimize(hill, [0, 0], {
      maximize: true,
      method,
      options,
      onProgress: ({ fun }) => reports.push(fun),
    });
    expect(result).toMatchObject({ success: true, fun: expect.closeTo(5, 6) });
    expect(reports).toEqual(reports.toSorted((a, b) => a - b));
  });

  test("reads the target and the gradient in the user's sign", async () => {
    const gradient = ([a, b]) => [2 * (1 - a), 2 * (2 - b)];
    const result = await minimize(hill, [0, 0], { maximize: true, target: 4, gradient });
    expect(result.reason).toBe('target');
    expect(result.fun).toBeGreaterThanOrEqual(4);
    expect(result.message).not.toMatch(/gradient/);
  });
});
