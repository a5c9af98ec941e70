import { getEventListeners } from 'node:events';
import { LossPool, minimize } from 'madam-opt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { bowl, bowlGradient, everyMethod, recorded, rosenbrock, wide } from './fixtures/losses.mjs';

const endless = { method: 'adam', options: { alpha: 1e-9 }, maxEvaluations: Infinity };
const least = ({ calls }) => Math.min(...calls.map(({ fun }) => fun));

describe.each(everyMethod)('%s', (_, options) => {
  test('stops at the first loss that meets the target', async () => {
    const loss = recorded(bowl);
    const result = await minimize(loss, [0, 0], { ...options, target: 4.5 });
    expect(result).toMatchObject({ success: true, reason: 'target', nfev: loss.calls.length });
    expect(loss.calls.findIndex(({ fun }) => fun <= 4.5)).toBe(result.nfev - 1);
  });

  test('stops at maxIterations, having evaluated where the last one led', async () => {
    const result = await minimize(([a, b]) => Math.cosh(a - 1) + Math.cosh(b - a), [3, 0], {
      ...options,
      maxIterations: 2,
    });
    expect(result).toMatchObject({ nit: 2, success: false, reason: 'maxIterations' });
    expect(result.fun).toBeLessThan(Math.cosh(2) + Math.cosh(3) - 1e-3);
  });

  test('an abort resolves to the best point so far', async () => {
    const controller = new AbortController();
    const loss = recorded((x) => (loss.calls.length === 14 && controller.abort(), bowl(x)));
    const result = await minimize(loss, [0, 0, 0], { ...options, signal: controller.signal });
    expect(result).toMatchObject({ success: false, reason: 'aborted', nfev: 15, fun: least(loss) });
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });

  test("the loss's own error carries the best point", async () => {
    const failure = new Error('the simulator fell over');
    const loss = recorded((x) => {
      if (loss.calls.length === 12) throw failure;
      return bowl(x);
    });
    await expect(minimize(loss, [0, 0, 0], options)).rejects.toBe(failure);
    expect(failure.result).toMatchObject({ success: false, reason: 'error', nfev: 12, fun: least(loss) });
  });

  test('neither x0 nor the run suffers from callbacks that write into their arguments', async () => {
    const x0 = Float64Array.of(0, 0);
    const scribbling = (inner) => (x) => [inner(x), x.fill(NaN)][0];
    const common = { ...options, maxEvaluations: 80 };
    const callbacks = { gradient: scribbling(bowlGradient), onProgress: ({ x }) => x.fill(NaN) };
    const result = await minimize(scribbling(bowl), x0, { ...common, ...callbacks });
    expect(result).toEqual(await minimize(bowl, [0, 0], { ...common, gradient: bowlGradient }));
    expect(x0).toEqual(Float64Array.of(0, 0));
  });

  test('a Float32Array start keeps its precision', async () => {
    const { x, fun } = await minimize((point) => bowl([...point]), Float32Array.of(0.5, 0.5), {
      ...options,
      maxEvaluations: 200,
    });
    expect(x).toBeInstanceOf(Float32Array);
    expect(fun).toBe(bowl([...x]));
    expect(fun).toBeLessThan(2.45);
  });
});

test('the order in which results arrive changes nothing', async () => {
  const steps = (x) => Math.round(rosenbrock(x) * 10);
  const inOrder = { concurrency: 8, evaluate: async (points) => points.map(steps) };
  expect(await minimize(wide(steps, 8), [-1.2, 1])).toEqual(await minimize(inOrder, [-1.2, 1]));
});

test('a pool gives the run of any evaluator as wide', async () => {
  const pool = new LossPool({
    module: new URL('fixtures/losses.mjs', import.meta.url),
    name: 'rosenbrock',
    threads: 2,
  });
  onTestFinished(() => pool.close());
  expect(await minimize(pool, [-1.2, 1])).toEqual(await minimize(wide(rosenbrock, 2), [-1.2, 1]));
  expect((await minimize(pool, [-1.2, 1], { ...endless, maxTime: 100 })).reason).toBe('maxTime');
});

test('an asynchronous loss and gradient give the same run', async () => {
  const result = await minimize(async (x) => bowl(x), [0, 0], { gradient: async (x) => bowlGradient(x) });
  expect(result).toEqual(await minimize(bowl, [0, 0], { gradient: bowlGradient }));
});

test('timers fire during a run on an inline loss', async () => {
  const result = await minimize(bowl, [0, 0], { ...endless, signal: AbortSignal.timeout(30) });
  expect(result.reason).toBe('aborted');
});

test('maxTime ends a run, even one whose loss never answers', async () => {
  expect((await minimize(bowl, [0, 0], { ...endless, maxTime: 30 })).reason).toBe('maxTime');
  expect(await minimize(() => new Promise(() => {}), [1], { maxTime: 30 })).toMatchObject({
    reason: 'maxTime',
    nfev: 0,
  });
  expect((await minimize(bowl, [0, 0], { maxTime: 2 ** 40 })).reason).toBe('converged');
});

test('a signal that has already fired evaluates nothing', async () => {
  const result = await minimize(expect.unreachable, [1], { signal: AbortSignal.abort() });
  expect(result).toMatchObject({ x: Float64Array.of(1), fun: NaN, nfev: 0, reason: 'aborted' });
});

test('the default budget holds only when no limit is given', async () => {
  const slow = { method: 'adam', options: { alpha: 1e-6 } };
  expect((await minimize(bowl, [0], slow)).nfev).toBe(11_000);
  expect((await minimize(bowl, [0], { ...slow, maxIterations: 6000 })).nit).toBe(6000);
});

test.each([
  ['a thrown string', () => Promise.reject('no licence'), {}, /no licence/],
  ['a frozen error', () => Promise.reject(Object.freeze(new Error('cold'))), {}, /cold/],
  ['a loss that is no number', () => '1', {}, /the loss's result must be a number/],
  ['a gradient of the wrong length', bowl, { gradient: () => [1] }, /length of the gradient's result must be 2/],
  ['a failing onProgress', bowl, { onProgress: () => Promise.reject(new Error('no screen')) }, /no screen/],
])('%s rejects with a result', async (_, loss, options, message) => {
  const error = await minimize(loss, [0, 0], options).catch((thrown) => thrown);
  expect(error.message).toMatch(message);
  expect(error.result).toMatchObject({ reason: 'error', x: expect.any(Float64Array) });
});

test.each([
  [[], {}, /x0 must be at least one number long/],
  [[NaN], {}, /x0\[0\] must be finite/],
  [[3], { bounds: [[0, 1]] }, /x0\[0\] must be within bounds\[0\]/],
  [[0], { maxEvaluation: 5 }, /did you mean 'maxEvaluations'/],
  [[0], { maxEvaluations: 0 }, /maxEvaluations must be/],
  [[0], { target: NaN }, /target must be/],
  [[0], { method: 'bfgs' }, /method must be one of/],
  [[0], { options: { maxTemp: 1 } }, /'auto' takes no options, got 'maxTemp'/],
  [[0], { method: 'madam', options: { l1_penalty: 1 } }, /did you mean 'l1Penalty'/],
  [[0], { method: 'madam', options: { gradSamples: 2 } }, /gradSamples must be/],
  [[0], { method: 'adam', options: { maxTemp: 1 } }, /unknown option 'maxTemp'/],
  [[0], { method: 'adam', bounds: [null], options: { bounds: [null] } }, /not both/],
])('refuses %j with %j before evaluating', async (x0, options, message) => {
  await expect(minimize(expect.unreachable, x0, options)).rejects.toThrow(message);
});
