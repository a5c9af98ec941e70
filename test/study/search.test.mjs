import { Study } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { median, range, total } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { bowl, box, carryOn, paramsOf, repeatsIn, studied } from './drive.mjs';

const SEEDS = [1, 2, 3];
const overSeeds = async (measure) => median(await Promise.all(SEEDS.map(measure)));
const least = async (...args) => (await (await studied(...args)).best()).fun;

describe('the search', () => {
  test("finds Branin's minimum in 40 trials, and finishes it in 80", async () => {
    const branin = ({ x, y }) =>
      (y - (5.1 * x * x) / (4 * Math.PI ** 2) + (5 * x) / Math.PI - 6) ** 2 +
      10 * (1 - 1 / (8 * Math.PI)) * (Math.cos(x) + 1);
    const study = await studied({ x: { min: -5, max: 10 }, y: { min: 0, max: 15 } }, branin, 40);
    expect((await study.best()).fun).toBeLessThan(1e-2);
    expect((await (await carryOn(study, branin, 40)).best()).fun).toBeLessThan(1e-7);
    expect(repeatsIn(paramsOf(study))).toBe(0);
  });

  test.each([
    ['tiny', (f) => 1e-300 * f],
    ['huge', (f) => 1e306 * f - 1e307],
    ['offset', (f) => 1e6 + f],
    ['spanning decades', (f) => Math.exp(8 * f)],
    ['with a penalty', (f) => (f > 3 ? 1e300 : f)],
  ])('finds the minimum of a loss that is %s', async (_, change) => {
    const study = await studied(box(2), (x) => change(bowl(x)), 40);
    expect(bowl((await study.best()).params)).toBeLessThan(0.01);
  });

  test('takes logarithms, integers, choices and conditions, and hands out only what the space has', async () => {
    const space = {
      gamma: { min: 1e-6, max: 100, log: true, when: { kernel: 'rbf' } },
      kernel: { choices: ['linear', 'rbf', 'poly'] },
      degree: { min: 2, max: 5, integer: true, when: { kernel: ['poly'] } },
      offset: { choices: [null, true], when: { degree: [4, 5] } },
      trees: { min: 1, max: 1000, integer: true, log: true },
      held: { start: 3, fixed: true },
    };
    const loss = ({ kernel, gamma, trees }) =>
      (kernel === 'rbf' ? Math.log10(gamma / 1e-3) ** 2 / 4 : 1) + Math.log(trees / 30) ** 2;
    const study = await studied(space, loss, 50);
    for (const params of paramsOf(study)) {
      expect('gamma' in params).toBe(params.kernel === 'rbf');
      expect('degree' in params).toBe(params.kernel === 'poly');
      expect('offset' in params).toBe(params.degree >= 4);
      expect(Number.isInteger(params.trees) && params.trees >= 1 && params.trees <= 1000 && params.held === 3).toBe(
        true,
      );
    }
    expect((await study.best()).fun).toBeLessThan(0.01);
    expect(repeatsIn(paramsOf(study))).toBe(0);
  });

  test('keeps pending trials apart, and does well eight at a time', async () => {
    const study = await studied(box(2), bowl, 16, { width: 8 });
    const batch = await study.ask(8);
    const gaps = batch.flatMap(({ params: a }, j) =>
      batch.slice(0, j).map(({ params: b }) => Math.hypot(a.x0 - b.x0, a.x1 - b.x1)),
    );
    expect(median(gaps)).toBeGreaterThan(0.05);
    expect(await overSeeds((seed) => least(box(2), bowl, 40, { width: 8, seed }))).toBeLessThan(1e-3);
  });

  test('is steered by all the results in hand, and not only by the best', async () => {
    const loss = (x) => total(Object.values(x).map((value, i) => (value - 0.3 * i) ** 2));
    const random = new Random(1);
    const known = range(40).map(() => Object.fromEntries(range(5).map((i) => [`x${i}`, 4 * random.uniform() - 2])));
    async function after(results) {
      const study = await Study.open(box(5));
      for (const params of results) await study.add(params, loss(params));
      return (await (await carryOn(study, loss, 6)).best()).fun;
    }
    expect(await after(known)).toBeLessThan((await after([known.toSorted((a, b) => loss(a) - loss(b))[0]])) / 5);
  });

  test('still gains when there are more trials than the model takes', async () => {
    const [study, random] = [await Study.open(box(3)), new Random(2)];
    const loss = (x) => bowl(x) + x.x2 ** 2;
    for (let k = 0; k < 700; k++) {
      const [x0, x1, x2] = range(3).map(() => 4 * random.uniform() - 2);
      await study.add({ x0, x1, x2 }, loss({ x0, x1, x2 }));
    }
    expect((await (await carryOn(study, loss, 4)).best()).fun).toBeLessThan(1e-3);
  });

  test('tries each point of a grid once, and then says that none is left', async () => {
    const space = { n: { min: 1, max: 6, integer: true }, c: { choices: ['a', 'b', 'c', 'd'] } };
    const study = await studied(space, ({ n, c }) => (n - 4) ** 2 + 'cadb'.indexOf(c), 22);
    const last = await study.ask(5);
    expect([last.length, repeatsIn(paramsOf(study))]).toEqual([2, 0]);
    await expect(study.ask()).rejects.toThrow('no untried point is left');
  });

  test('fills the space for as long as every loss ties', async () => {
    expect(await overSeeds((seed) => least(box(2), (x) => Math.min(bowl(x), 0.5), 40, { seed }))).toBeLessThan(0.01);
  });
});

describe('constraints and failures', () => {
  test('an inequality that the loss returns', async () => {
    const study = await studied(box(2), ({ x0, x1 }) => ({ fun: x0 + x1, atMostZero: [x0 ** 2 + x1 ** 2 - 0.25] }), 40);
    const { fun, params } = await study.best();
    expect(fun).toBeCloseTo(-Math.SQRT1_2, 2);
    expect(Math.hypot(params.x0, params.x1)).toBeLessThan(0.500002);
  });

  test('an equality that the loss returns', async () => {
    const loss = ({ x0, x1 }) => ({ fun: x0 + x1, zero: [x0 ** 2 + x1 ** 2 - 1] });
    expect(await overSeeds((seed) => least(box(2), loss, 50, { seed, constraintTolerance: 1e-3 }))).toBeCloseTo(
      -Math.SQRT2,
      1,
    );
  });

  test('no trial breaks a cheap constraint, and nor does the start have to meet it', async () => {
    const constraints = ({ x0, x1, x2 }) => ({ zero: [x0 + x1 + x2 - 1], atMostZero: [x0 - 0.8] });
    const study = await studied(box(3), (x) => bowl(x) + x.x2 ** 2, 30, { constraints });
    for (const { zero, atMostZero } of paramsOf(study).map(constraints)) {
      expect(Math.abs(zero[0])).toBeLessThanOrEqual(1e-6);
      expect(atMostZero[0]).toBeLessThanOrEqual(0);
    }
    expect((await study.best()).fun).toBeCloseTo(0.495, 3);
  });

  test('cheap constraints may leave a millionth of the space, or none of it', async () => {
    const within = (radius) => ({
      constraints: (x) => ({ atMostZero: [Math.hypot(x.x0 - 1, x.x1 - 1, x.x2) - radius] }),
    });
    expect(await (await Study.open(box(3), within(0.025))).ask(3)).toHaveLength(3);
    await expect((await Study.open(box(3), within(-1))).ask()).rejects.toThrow(
      'no untried point that meets the constraints',
    );
  });

  test('it learns to avoid where trials fail, which is half of the space', async () => {
    const study = await studied(
      box(3),
      (x) => (x.x0 + x.x1 > 0 ? NaN : (x.x0 + 0.2) ** 2 + (x.x1 + 0.1) ** 2 + x.x2 ** 2),
      60,
    );
    expect(study.trials().filter(({ id, state }) => id >= 20 && state === 'failed').length).toBeLessThan(9);
    expect((await study.best()).fun).toBeLessThan(1e-4);
  });

  test('failures at random do not keep it from the minimum', async () => {
    const random = new Random(4);
    expect(await least(box(2), (x) => (random.uniform() < 0.3 ? NaN : bowl(x)), 50)).toBeLessThan(1e-4);
  });
});

describe('noise', () => {
  test('the best is not the luckiest, its error is honest, and contenders are measured again', async () => {
    const runs = await Promise.all(
      range(6).map(async (seed) => {
        const random = new Random(seed, 9);
        const study = await studied(box(2), (x) => bowl(x) + 0.3 * random.normal(), 60, { seed });
        const luckiest = Math.min(...study.trials().map(({ fun }) => fun));
        return { ...(await study.best()), luckiest, repeats: repeatsIn(paramsOf(study)) };
      }),
    );
    for (const { params, expected, stderr, luckiest, repeats } of runs) {
      expect(Math.abs(expected - bowl(params))).toBeLessThan(4 * stderr);
      expect(stderr).toBeLessThan(0.15);
      expect(expected).toBeGreaterThan(luckiest + 0.2);
      expect(repeats).toBeGreaterThan(2);
      expect(repeats).toBeLessThanOrEqual(15);
    }
    expect(median(runs.map(({ params }) => bowl(params)))).toBeLessThan(0.06);
  });

  test('without noise the best is the lowest, with no error', async () => {
    const study = await studied(box(2), bowl, 30);
    const lowest = study.trials().reduce((a, b) => (b.fun < a.fun ? b : a));
    expect(await study.best()).toEqual({
      id: lowest.id,
      params: lowest.params,
      fun: lowest.fun,
      expected: lowest.fun,
      stderr: 0,
    });
  });

  test('a loss that is rough but repeats itself costs at most one repeat, and none if that is stated', async () => {
    const rough = (x) => bowl(x) + 0.3 * Math.sin(1e6 * x.x0 + 1e5 * x.x1 + 1);
    const study = await studied(box(2), rough, 50);
    expect(repeatsIn(paramsOf(study))).toBeLessThanOrEqual(1);
    expect((await study.best()).stderr).toBe(0);
    expect(repeatsIn(paramsOf(await studied(box(2), rough, 50, { noisy: false })))).toBe(0);
  });

  test('losses near the largest double have a finite expectation', async () => {
    const random = new Random(1);
    const { expected, stderr } = await (
      await studied(box(1), () => 1e308 * (random.below(3) - 1), 20, { noisy: true })
    ).best();
    expect([expected, stderr].map(Number.isFinite)).toEqual([true, true]);
  });

  test('a space with nothing to move is measured again and again', async () => {
    const random = new Random(1);
    const study = await studied({ x: { start: 1, fixed: true } }, () => 5 + random.normal(), 25, { noisy: true });
    const { expected, stderr } = await study.best();
    expect(Math.abs(expected - 5)).toBeLessThan(3 * stderr);
  });

  test('stated noise lets a study go on among a few choices, and find the best of them', async () => {
    const random = new Random(1);
    const loss = ({ arm }) => (arm === 'c' ? 1 : 0) + 0.5 * random.normal();
    const study = await studied({ arm: { choices: ['a', 'b', 'c', 'd'] } }, loss, 40, {
      noisy: true,
      maximize: true,
      width: 5,
    });
    const { params, expected, stderr } = await study.best();
    expect(params).toEqual({ arm: 'c' });
    expect(Math.abs(expected - 1)).toBeLessThan(3 * stderr);
  });
});

test('importance ranks the parameters, and sums to 1', async () => {
  const space = { ...box(3), c: { choices: ['a', 'b'] }, held: { start: 1, fixed: true } };
  const study = await Study.open(space);
  expect(await study.importance()).toEqual({ x0: 0.25, x1: 0.25, x2: 0.25, c: 0.25, held: 0 });
  await carryOn(study, ({ x0, x1, c }) => 3 * x0 ** 2 + x1 ** 2 + (c === 'a' ? 0 : 1), 50);
  const shares = await study.importance();
  expect(total(Object.values(shares))).toBeCloseTo(1, 12);
  expect(Object.keys(shares).sort((a, b) => shares[b] - shares[a])).toEqual(['x0', 'x1', 'c', 'x2', 'held']);
  expect(shares.x2).toBeLessThan(0.01);
});
