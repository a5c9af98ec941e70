import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { CommandLoss, curveFit, LossPool, minimize, Study } from 'madam-opt';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { median, range, total } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { bowl, box, paramsOf, repeatsIn, studied } from './drive.mjs';

const method = 'bayesian';
const scratchJournal = () => join(scratchFolder(), 'study.jsonl');

function recorded(loss) {
  const points = [];
  return Object.assign((x) => (points.push(x), loss(x)), { points });
}

describe("method 'bayesian'", () => {
  test('evaluates the trials of a study, and reports each', async () => {
    const [loss, counts] = [recorded((x) => ({ fun: -bowl(x), extra: x.x0 })), []];
    const options = {
      method,
      maxEvaluations: 25,
      maximize: true,
      seed: 2,
      onProgress: ({ nfev }) => counts.push(nfev),
    };
    const result = await minimize(loss, box(2), options);
    const study = await studied(box(2), bowl, 25, { seed: 2 });
    const { params, fun } = await study.best();
    expect(loss.points).toEqual(paramsOf(study));
    expect(result).toMatchObject({ params, fun: -fun, extra: params.x0, nfev: 25, nit: 25, reason: 'maxEvaluations' });
    expect(counts).toEqual(range(25).map((k) => k + 1));
  });

  test.each([Float64Array, Float32Array])('takes a %o with bounds, and ends at a target', async (Type) => {
    const bounds = [
      [-0.1, 0.3],
      [-2, 2],
    ];
    const loss = recorded(([x0, x1]) => bowl({ x0, x1 }));
    const { x, reason } = await minimize(loss, Type.of(0, 1), { method, bounds, target: 0.0401 });
    expect([reason, x.constructor, loss.points[0]]).toEqual(['target', Type, Type.of(0, 1)]);
    expect(Math.max(...loss.points.map(([x0]) => x0))).toBeLessThanOrEqual(0.3);
  });

  test('keeps every worker busy while one is slow', async () => {
    let [running, most, ended, release] = [0, 0, 0];
    const slow = new Promise((resolve) => (release = resolve));
    async function loss(x) {
      most = Math.max(most, ++running);
      await (x.x0 === 0 ? slow : ended === 0 && vi.waitUntil(() => most === 4));
      if (++ended === 19) release();
      running--;
      return bowl(x);
    }
    expect((await minimize(loss, box(2), { method, maxEvaluations: 20, concurrency: 4 })).nfev).toBe(20);
    expect(most).toBe(4);
  });

  test('ends when a grid has been tried, or if nothing meets the cheap constraints', async () => {
    const grid = { n: { min: 1, max: 6, integer: true }, c: { choices: ['a', 'b', 'c'] } };
    const loss = recorded(({ n, c }) => (n - 4) ** 2 + 'cab'.indexOf(c));
    expect(await minimize(loss, grid, { method, concurrency: 3 })).toMatchObject({
      reason: 'converged',
      fun: 0,
      nfev: 18,
    });
    const constraints = () => ({ atMostZero: [1] });
    expect(await minimize(loss, grid, { method, constraints })).toMatchObject({ reason: 'infeasible', nfev: 0 });
    expect(repeatsIn(loss.points)).toBe(0);
  });

  test('takes both kinds of constraint', async () => {
    const loss = ({ x0, x1 }) => ({ fun: x0 + x1, atMostZero: [-1 - x0] });
    const { fun, violation } = await minimize(loss, box(2), {
      method,
      maxEvaluations: 30,
      constraints: ({ x1 }) => ({ atMostZero: [-x1] }),
    });
    expect(fun).toBeCloseTo(-1, 2);
    expect(violation).toBeLessThanOrEqual(1e-6);
  });

  test('under noise, warns and does not answer with the luckiest', async () => {
    const [random, losses] = [new Random(1), []];
    const loss = (x) => losses[losses.push(bowl(x) + 0.3 * random.normal()) - 1];
    const { fun, params, warnings } = await minimize(loss, box(2), { method, maxEvaluations: 60 });
    expect(warnings).toMatchObject([{ code: 'noisy', message: expect.stringContaining('The loss to expect') }]);
    expect(fun).toBeGreaterThan(Math.min(...losses));
    expect(bowl(params)).toBeLessThan(0.15);
  });

  test('after an error or an abort it resumes, with the lost trial first and no other twice', async () => {
    const [journal, whole] = [scratchJournal(), recorded(bowl)];
    const options = { method, maxEvaluations: 20 };
    const unbroken = await minimize(whole, box(2), options);
    const crashing = recorded((x) => (crashing.points.length === 12 ? JSON.parse('{') : bowl(x)));
    await expect(minimize(crashing, box(2), { ...options, journal })).rejects.toMatchObject({ result: { nfev: 11 } });
    const [rest, stop] = [recorded(bowl), new AbortController()];
    const onProgress = ({ nfev }) => nfev === 15 && stop.abort();
    expect((await minimize(rest, box(2), { ...options, journal, signal: stop.signal, onProgress })).reason).toBe(
      'aborted',
    );
    expect(await minimize(rest, box(2), { ...options, journal })).toMatchObject({ params: unbroken.params, nfev: 20 });
    expect(rest.points).toEqual(whole.points.slice(11));
  });

  test("shares its journal with a study, but takes up none of the study's pending trials, nor pays for added ones", async () => {
    const journal = scratchJournal();
    const study = await Study.open(box(2), { journal });
    await Promise.all([study.ask(), study.add({ x0: 0.5, x1: -0.7 }, 0)]);
    async function loss(x) {
      expect(study.trials().at(-1)).toMatchObject({ params: x, state: 'pending' });
      await expect(minimize(bowl, box(2), { method, journal })).rejects.toThrow('in use by another run');
      return bowl(x);
    }
    expect(await minimize(loss, box(2), { method, journal, maxEvaluations: 2 })).toMatchObject({ fun: 0, nfev: 2 });
    expect(study.trials().map(({ state }) => state)).toEqual(['pending', 'done', 'done', 'done']);
  });

  test('records the cause of each failure, and retryFailed evaluates those again', async () => {
    const options = { method, journal: scratchJournal(), maxEvaluations: 6 };
    const evaluate = async ([x], { onResult }) => (x.x0 > 0 ? (onResult(0, NaN, 'timed out'), [NaN]) : [bowl(x)]);
    const { failures } = await minimize({ evaluate }, box(2), options);
    const study = await Study.open(undefined, { journal: options.journal });
    const failed = study.trials().filter(({ cause }) => cause === 'timed out');
    expect([failed.length > 0, failed.length]).toEqual([true, failures]);
    const loss = recorded(bowl);
    expect(await minimize(loss, box(2), options)).toMatchObject({ failures, nfev: 6 });
    expect(await minimize(loss, box(2), { ...options, retryFailed: true })).toMatchObject({ failures: 0, nfev: 6 });
    expect(loss.points).toEqual(failed.map(({ params }) => params));
  });

  test.each([
    [[0, 0], {}, "parameter 'x[0]' needs a finite min and max"],
    [box(2), { gradient: () => [0, 0] }, 'takes no gradient'],
    [box(2), { options: { alpha: 1 } }, "unknown option 'alpha'"],
    [box(2), { global: true }, "global needs method 'auto'"],
  ])('refuses %o with %o', async (x0, options, message) => {
    await expect(minimize(() => 0, x0, { method, ...options })).rejects.toThrow(message);
  });
});

describe('a parameter with a condition', () => {
  const space = { kind: { choices: ['flat', 'curved'] }, bend: { min: 0, max: 4, when: { kind: 'curved' } } };
  const source = `(p) => ('bend' in p) !== (p.kind === 'curved') ? JSON.parse('{') : p.kind === 'flat' ? 0 : 1 + (p.bend - 1) ** 2`;
  const args = ['-e', `console.log((${source})(JSON.parse(require('fs').readFileSync(0))))`];

  function pool() {
    const module = join(scratchFolder(), 'loss.mjs');
    writeFileSync(module, `export default ${source}`);
    return new LossPool({ module, threads: 1 });
  }

  test.each([
    ['a pool', pool, {}],
    ['a pool', pool, { global: true, maxEvaluations: 40 }],
    ['a program', () => new CommandLoss({ command: [process.execPath, ...args] }), { method, maxEvaluations: 3 }],
  ])('reaches %s only where it exists', async (_, open, options) => {
    const evaluator = open();
    onTestFinished(() => evaluator.close());
    const { params, undetermined } = await minimize(evaluator, space, options);
    expect({ params, undetermined }).toStrictEqual({ params: { kind: 'flat' }, undetermined: [] });
  });

  test('is refused in a formula', async () => {
    await expect(curveFit('a*x', { x: [1, 2], y: [1, 2] }, { a: { start: 1, when: { a: 1 } } })).rejects.toThrow(
      'a curve has all',
    );
  });
});

describe('global: true with a small budget', () => {
  // A wide basin far from the start, which is in a shallow one.
  const well = (x, centre, width) => Math.exp(-total(Object.values(x).map((value) => (value - centre) ** 2)) / width);
  const twoWells = (x) => -well(x, -0.2, 1) - 2 * well(x, 1.2, 3);

  test('does better than the portfolio has done by then', async () => {
    async function after40(seed, maxEvaluations) {
      const loss = recorded(twoWells);
      await minimize(loss, box(4), { global: true, seed, maxEvaluations });
      return Math.min(...loss.points.slice(0, 40).map(twoWells));
    }
    const [small, large] = await Promise.all(
      [60, 151].map(async (budget) => median(await Promise.all([1, 2, 3].map((seed) => after40(seed, budget))))),
    );
    expect(small).toBeLessThan(large);
  });

  test('leaves a plateau as soon as random points would', async () => {
    const counts = await Promise.all(
      range(20).map(async (seed) => {
        const loss = ({ x0, x1 }) => Number(Math.hypot(x0 - 1.1, x1 + 1) > Math.sqrt(16 / 13 / Math.PI));
        return (await minimize(loss, box(3), { global: true, seed, maxEvaluations: 75, target: 0 })).nfev;
      }),
    );
    expect(total(counts) / counts.length).toBeLessThan(15);
  });

  test.each([
    [20, 120],
    [120, 20],
  ])('a journal that began with a budget of %i replays under one of %i', async (first, second) => {
    const [journal, warn, loss] = [
      scratchJournal(),
      vi.spyOn(process, 'emitWarning'),
      recorded(async (x) => (await turn(), twoWells(x))),
    ];
    onTestFinished(() => warn.mockRestore());
    await minimize(loss, box(2), { global: true, journal, maxEvaluations: first });
    expect((await minimize(loss, box(2), { global: true, journal, maxEvaluations: second })).nfev).toBe(second);
    expect([loss.points.length, repeatsIn(loss.points), warn.mock.calls]).toEqual([120, 0, []]);
  });
});
