import { getEventListeners } from 'node:events';
import { fileURLToPath } from 'node:url';
import { curveFit, fit, runtime, setThreads } from 'madam-opt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runNode, runScript } from '../helpers/sandbox.mjs';
import { DECAY, decay, endless } from './fixtures/curves.mjs';

const START = { a: 1, k: 3, c: 0 };
const detach = (array) => structuredClone(array.buffer, { transfer: [array.buffer] });

test.each([
  [300_001, START],
  [30_001, {}],
  [500, {}],
])('the bits of %d rows depend neither on the threads nor on a listener', async (rows, start) => {
  const { threads } = runtime();
  onTestFinished(() => setThreads(threads));
  const data = decay(rows);
  const fits = [];
  for (const count of [1, 2, 5]) {
    setThreads(count);
    const { residuals, ...fit } = await curveFit(DECAY, data, start, count === 5 ? { onProgress() {} } : {});
    fits.push({ ...fit, last: residuals.slice(-9) });
  }
  expect(fits).toEqual([fits[0], fits[0], fits[0]]);
});

test('the event loop turns during a long fit, and during a run of short ones', async () => {
  for (const [rows, times] of [
    [1_000_000, 1],
    [100, 500],
  ]) {
    const data = decay(rows);
    let turns = 0;
    let next = setImmediate(function count() {
      turns++;
      next = setImmediate(count);
    });
    for (let k = 0; k < times; k++) await curveFit(DECAY, data, START);
    clearImmediate(next);
    expect(turns).toBeGreaterThan(0);
  }
});

test('memory grows by no more than one copy of the data', async () => {
  const { stdout } = await runScript(`
    import { curveFit } from 'madam-opt';
    import { peakBytes } from './bench/peak.cjs';
    const fit = (x, y) => curveFit('y = a + b*x + c*x^2 + d*x^3 + f*exp(k*x)', { x, y }, { a: 1, b: 0, c: 0, d: 0, f: 1, k: 9 }, { maxEvaluations: 2 });
    const [x, y] = [new Float64Array(6e6), new Float64Array(6e6)];
    for (let i = 0; i < x.length; i++) y[i] = Math.exp(9 * (x[i] = i / 6e6)) + (i % 3);
    await fit(x.subarray(0, 1e5), y.subarray(0, 1e5));
    const before = peakBytes();
    await fit(x, y);
    console.log((peakBytes() - before) / (x.byteLength + y.byteLength));`);
  expect(parseFloat(stdout)).toBeLessThan(1.3);
});

describe('limits', () => {
  const data = decay(40);

  test.each([START, {}])('every budget is kept, and fun belongs to x (%#)', async (start) => {
    for (const maxEvaluations of [1, 2, 3, 5, 8, 20, 60, 200]) {
      const fit = await curveFit(DECAY, data, start, { maxEvaluations });
      expect(fit.nfev).toBeLessThanOrEqual(maxEvaluations);
      expect(fit.reason).toMatch(maxEvaluations < 4 ? 'maxEvaluations' : maxEvaluations < 60 ? /./ : 'converged');
      expect(fit.residuals.reduce((sum, residual) => sum + residual ** 2, 0)).toBeCloseTo(fit.fun, 9);
    }
  });

  test.each([
    [{ maxIterations: 2 }, { reason: 'maxIterations', nit: 2, success: false, stderr: { k: NaN } }],
    [{ target: 1 }, { reason: 'target', success: true }],
    [{ maxTime: 1e-9 }, { reason: 'maxTime', params: START }],
    [{ signal: AbortSignal.abort() }, { reason: 'aborted', nfev: 0, params: START }],
  ])('%j ends a fit', async (options, expected) => {
    expect(await curveFit(DECAY, data, START, options)).toMatchObject(expected);
  });

  test('progress is told of each iteration', async () => {
    const reports = [];
    const fit = await curveFit(DECAY, data, START, { onProgress: async (progress) => reports.push(progress) });
    expect(reports.map(({ nit }) => nit)).toEqual(Array.from({ length: fit.nit }, (_, i) => i + 1));
    expect(reports.at(-1)).toMatchObject({
      fun: expect.closeTo(fit.fun, 12),
      params: { k: expect.closeTo(fit.params.k, 6) },
    });
  });

  test("a listener's error carries the result so far", async () => {
    const onProgress = () => Promise.reject(new Error('enough'));
    await expect(curveFit(DECAY, data, START, { onProgress })).rejects.toMatchObject({
      message: 'enough',
      result: { reason: 'error', nit: 1 },
    });
  });

  test('an abort ends more fits than there are threads, with the best point so far', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const onProgress = ({ nit }) => nit === 3 && setImmediate(() => controller.abort());
    const fits = await Promise.all(
      Array.from({ length: 8 }, (_, k) => curveFit(...endless({ signal, onProgress: k ? undefined : onProgress }))),
    );
    expect(fits.map(({ reason }) => reason)).toEqual(fits.map(() => 'aborted'));
    expect(fits[0].params.k).toBeCloseTo(0.8, 1);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('fits that never end keep no other waiting for ever', async () => {
    const controller = new AbortController();
    const long = Array.from({ length: 6 }, () => curveFit(...endless({ signal: controller.signal })));
    expect((await curveFit(DECAY, decay(50))).success).toBe(true);
    expect((await fit([[1], [2], [3]], [3, 5, 7])).intercept).toBeCloseTo(1, 12);
    controller.abort();
    expect((await Promise.all(long)).map(({ reason }) => reason)).toEqual(long.map(() => 'aborted'));
  });

  test('a stopped fit leaves out the residuals that would take long, and says so', async () => {
    const slow = Array.from({ length: 140 }, (_, k) => `erf(atan(sinh(t/${k + 2})))`).join('+');
    const result = await curveFit(`y = a*(${slow})`, decay(4_000_000), { a: 1 }, { maxTime: 1 });
    expect(result).toMatchObject({ reason: 'maxTime', message: expect.stringContaining('the rest are NaN') });
    expect([result.residuals[0], result.residuals.at(-1)].map(Number.isNaN)).toEqual([false, true]);
  });
});

describe('columns that change', () => {
  test('do not matter once a small fit has been called', async () => {
    const data = decay(1000);
    const wanted = await curveFit(DECAY, data);
    const running = curveFit(DECAY, data);
    [data.t, data.y].forEach(detach);
    expect(await running).toEqual(wanted);
  });

  test('are an error if they go before they are read', async () => {
    const data = decay(200_000);
    const running = curveFit(DECAY, data);
    detach(data.y);
    await expect(running).rejects.toThrow('data.y was shortened or detached while it was being read');
  });
});

test.each(['exit', 'terminate'])('%s in mid-fit neither crashes nor waits', async (how) => {
  const ended = await runNode([fileURLToPath(new URL('fixtures/shutdown.mjs', import.meta.url)), how]);
  expect(ended).toEqual({ status: 7, signal: null, stdout: '', stderr: '' });
});
