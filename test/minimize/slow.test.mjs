// What serves a loss that is slow: concurrency, extra, retryFailed and progress.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { CommandLoss, curveFit, leastSquares, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { closing, warnings } from '../evaluators/support.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';
import { bowl, everyMethod, rosenbrock, wide, zeros } from './fixtures/losses.mjs';

const newJournal = () => join(scratchFolder(), 'run.jsonl');
const linesOf = (journal) => readFileSync(journal, 'utf8').trim().split('\n').map(JSON.parse);
const offsets = (x) => x.map((value, i) => value - i - 1);
const never = () => expect.unreachable('it was evaluated again');

/** The function made asynchronous, with a count of its calls and of the most that were under way at once. */
function overlapping(inner) {
  let running = 0;
  const outer = async (...given) => {
    outer.most = Math.max(outer.most, ++running);
    for (let turns = ++outer.calls % 3; turns >= 0; turns--) await nextTurn();
    running--;
    return inner(...given);
  };
  return Object.assign(outer, { most: 0, calls: 0 });
}

describe('concurrency', () => {
  test.each([{}, { method: 'adam' }, { global: true }])('%j makes that many calls at once', async (options) => {
    const loss = overlapping(bowl);
    const { nfev } = await minimize(loss, zeros(6), { ...options, concurrency: 4, maxEvaluations: 300 });
    expect([loss.most, loss.calls]).toEqual([4, nfev]);
  });

  test('gives the result of an evaluator of that width', async () => {
    const result = await minimize(overlapping(rosenbrock), [-1.2, 1], { concurrency: 5 });
    expect(result).toEqual(await minimize(wide(rosenbrock, 5), [-1.2, 1]));
  });

  test('serves leastSquares', async () => {
    const residuals = overlapping(offsets);
    const { fun } = await leastSquares(residuals, zeros(6), { concurrency: 3 });
    expect([fun, residuals.most]).toEqual([expect.closeTo(0), 3]);
  });

  test.each(['gaussian', 'poisson'])('serves a %s curveFit with a function', async (family) => {
    const [line, data] = [(x, { a, b }) => a + b * x, { x: [0, 1, 2, 3], y: [1, 4, 5, 7] }];
    const model = overlapping(line);
    const fit = await curveFit(model, data, { a: 1, b: 1 }, { family, concurrency: 2 });
    const { params, stderr } = await curveFit(line, data, { a: 1, b: 1 }, { family });
    expect([fit.params.b, fit.stderr.b, model.most]).toEqual([expect.closeTo(params.b), expect.closeTo(stderr.b), 2]);
    expect(() => fit.predict([1])).toThrow(/cannot wait for an asynchronous model/);
  });

  test('begins no call after one has thrown', async () => {
    const loss = overlapping((x) => (loss.calls > 6 ? Promise.reject(new Error('down')) : bowl(x)));
    await expect(minimize(loss, zeros(30), { concurrency: 4 })).rejects.toThrow('down');
    const { calls } = loss;
    for (let turn = 0; turn < 10; turn++) await nextTurn();
    expect(loss.calls).toBe(calls);
  });

  test('an abort keeps the calls that were under way', async () => {
    const controller = new AbortController();
    const loss = overlapping((x) => (loss.calls > 8 && controller.abort(), bowl(x)));
    const result = await minimize(loss, zeros(30), { concurrency: 4, signal: controller.signal });
    expect(result).toMatchObject({ reason: 'aborted', nfev: loss.calls });
  });

  test('is refused where it can do nothing', async () => {
    await expect(minimize(bowl, [0], { concurrency: 0 })).rejects.toThrow(/^concurrency must be an integer, 1 or more/);
    await expect(minimize(wide(bowl, 2), [0], { concurrency: 8 })).rejects.toThrow(/has its own, and this one's is 2/);
    await expect(curveFit('y = a*x', { x: [1], y: [1] }, {}, { concurrency: 2 })).rejects.toThrow(/not a formula/);
  });
});

describe('extra', () => {
  const loss = (x) => ({ fun: bowl(x), extra: { x } });
  const residuals = (x) => ({ residuals: [...offsets(x), 1], extra: { x } });
  const named = (inner) => (params) => inner(Object.values(params));
  const mixed = { a: { min: -5, max: 5 }, b: { min: -5, max: 5, integer: true } };

  test.each([
    ...everyMethod.map(([name, options]) => [name, minimize, loss, [0, 0], options]),
    ['a global search', minimize, loss, [0, 0], { global: true }],
    ['constraints', minimize, (x) => ({ ...loss(x), atMostZero: [x[0] - 0.5] }), [0, 0], {}],
    ['integers', minimize, named(loss), mixed, { global: true }],
    ['residuals', leastSquares, residuals, [0, 0], {}],
    ['robust residuals', leastSquares, residuals, [0, 0], { robust: 'huber', sigma: 2, global: true }],
    ['residuals of integers', leastSquares, named(residuals), mixed, {}],
  ])('is that of the best point, also from a journal: %s', async (_, search, f, start, options) => {
    const heard = [];
    const given = { ...options, journal: newJournal(), maxEvaluations: 400, onProgress: (news) => heard.push(news) };
    const result = await search(f, start, given);
    for (const { x, extra } of [result, ...heard, ...(result.minima ?? [])]) expect(extra).toEqual({ x: [...x] });
    expect(await search(never, start, given)).toEqual(result);
  });

  test('leaves a journal of version 1 as earlier releases read it', async () => {
    const journal = newJournal();
    await minimize(() => ({ fun: 1, extra: null }), [0], { journal, maxEvaluations: 1 });
    const [header, line] = linesOf(journal);
    expect([header.version, line]).toEqual([1, { evaluation: 0, fun: 1, x: [0], extra: null }]);
  });

  test('is absent unless it was given', async () => {
    expect(await minimize(bowl, [0])).not.toHaveProperty('extra');
  });

  test('must be JSON', async () => {
    const cycle = {};
    for (const extra of [1n, () => 1, Object.assign(cycle, { cycle })]) {
      await expect(minimize(() => ({ fun: 1, extra }), [0])).rejects.toThrow(
        /^in the loss's result, extra must be JSON/,
      );
    }
    await expect(leastSquares(() => ({ residuals: [1], note: 1 }), [0])).rejects.toThrow(/unknown key 'note'/);
  });
});

describe('failures', () => {
  const grid = { a: { min: 1, max: 3, integer: true }, b: { choices: ['x', 'y'] } };
  const score = ({ a, b }) => 10 - a - (b === 'y' ? 5 : 0);
  const failing = (params) => (params.a === 3 ? NaN : score(params));

  test.each([{}, { global: true }, { maxEvaluations: 6 }, { concurrency: 3 }])(
    'are counted, and retryFailed evaluates only them: %j',
    async (options) => {
      const [given, emitted] = [{ ...options, journal: newJournal() }, warnings()];
      const first = await minimize(failing, grid, given);
      expect(first).toMatchObject({ fun: 3, nfev: 6, failures: 2 });
      expect(first.message).toContain('2 of 6 evaluations failed');
      expect(await minimize(never, grid, given)).toEqual(first);

      const once = overlapping((params) => (params.b === 'x' ? NaN : score(params)));
      const second = await minimize(once, grid, { ...given, retryFailed: true });
      expect([second.fun, second.nfev, second.failures, once.calls]).toEqual([2, 6, 1, 2]);
      expect(await minimize(never, grid, given)).toEqual(second);

      const again = overlapping(score);
      const third = await minimize(again, grid, { ...given, retryFailed: true });
      expect([third.params, third.failures, again.calls]).toEqual([{ a: 3, b: 'y' }, 0, 1]);
      expect(await minimize(never, grid, { ...given, retryFailed: true })).toEqual(third);
      expect(emitted).toEqual([]);
    },
  );

  test('a timeout is in the journal with its cause, and a longer one mends it', async () => {
    warnings();
    const script = 'setTimeout(console.log, process.argv[1] === "slow" ? 1500 : 0, process.argv[1].length)';
    const program = (timeout) =>
      closing(new CommandLoss({ command: [process.execPath, '-e', script, '{kind}'], timeout, onFailure: 'nan' }));
    const [space, journal] = [{ kind: { choices: ['quick', 'slow'] } }, newJournal()];
    expect(await minimize(program(1400), space, { journal })).toMatchObject({ fun: 5, failures: 1 });
    expect(linesOf(journal).at(-1)).toMatchObject({ fun: 'NaN', cause: 'the loss timed out after 1400 ms' });
    expect(await minimize(program(60_000), space, { journal, retryFailed: true })).toMatchObject({
      fun: 4,
      failures: 0,
    });
  });

  test('a fit goes on from residuals that are mended', async () => {
    const journal = newJournal();
    const first = await leastSquares((x) => (x[0] > 0.5 ? NaN : offsets(x)), [0, 0], { journal });
    expect(first.failures).toBeGreaterThan(0);
    const second = await leastSquares(offsets, [0, 0], { journal, retryFailed: true });
    expect(second).toMatchObject({ success: true, failures: 0, fun: expect.closeTo(0, 12) });
  });

  test('a retry that is aborted gives the best point in the journal, and loses nothing', async () => {
    const [journal, controller] = [newJournal(), new AbortController()];
    await minimize(failing, grid, { journal });
    const loss = (params) => (controller.abort(), score(params));
    const aborted = await minimize(loss, grid, { journal, retryFailed: true, signal: controller.signal });
    expect(aborted).toMatchObject({ reason: 'aborted', nfev: 6, failures: 1 });
    expect(await minimize(score, grid, { journal, retryFailed: true })).toMatchObject({ fun: 2, nfev: 6, failures: 0 });
  });
});

describe('slow evaluations', () => {
  const slow = (x) => sleep(50, bowl(x));

  test.each([{}, { concurrency: 3 }, { concurrency: 3, global: true }])('are each reported: %j', async (options) => {
    const [heard, journal, began] = [[], newJournal(), Date.now()];
    const onProgress = overlapping(({ nfev }) => heard.push(nfev));
    await minimize(slow, zeros(4), { ...options, maxEvaluations: 6, onProgress, journal });
    expect([[...new Set(heard)], onProgress.most]).toEqual([[1, 2, 3, 4, 5, 6], 1]);
    expect(linesOf(journal).filter(({ ended }) => ended > began)).toHaveLength(6);
  });

  test('a report that rejects ends the run', async () => {
    const onProgress = () => Promise.reject(new Error('enough'));
    await expect(minimize(slow, [0], { onProgress })).rejects.toMatchObject({ message: 'enough', result: { nfev: 1 } });
  });
});

test.each([
  ['wider', { min: 1e-5, max: 1, log: true }, 0.1],
  ['linear', { min: 0, max: 1 }, 0.1],
  ['apart from the old start', { min: 0.2, max: 1, log: true }, 0.2],
])('a journal continues under a range that is %s', async (_, rate, best) => {
  warnings();
  const [journal, loss] = [newJournal(), (params) => (params.rate - 0.1) ** 2];
  const first = await minimize(loss, { rate: { min: 1e-5, max: 1e-2, log: true } }, { journal });
  const counting = overlapping(loss);
  const second = await minimize(counting, { rate }, { journal });
  expect([second.params.rate, second.nfev]).toEqual([expect.closeTo(best, 5), first.nfev + counting.calls]);
  expect(await minimize(never, { rate }, { journal })).toEqual(second);
  await expect(minimize(loss, { rate: { ...rate, start: 0.5 } }, { journal })).rejects.toThrow(/another start/);
});
