import { Adam, Descent, Madam, minimize } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { shiftedAckley } from '../../bench/minimize/problems.mjs';
import { bowl, bowlGradient, rosenbrock, wide, zeros } from './fixtures/losses.mjs';

describe.each([
  ['madam', Madam, {}],
  ['adam', Adam, {}],
  ['amsgrad', Adam, { amsgrad: true }],
  ['descent', Descent, {}],
])('%s', (method, Kind, implied) => {
  test.each([undefined, bowlGradient])("takes its optimizer's own steps (gradient: %o)", async (gradient) => {
    const optimizer = new Kind([5, 5, 5], { alpha: 0.02, ...implied });
    for (let i = 0; i < 20; i++) optimizer.update(gradient?.(optimizer.current()) ?? bowl, { l2Penalty: 0.1 });
    const result = await minimize(bowl, [5, 5, 5], {
      method,
      options: { alpha: 0.02, l2Penalty: 0.1 },
      gradient,
      maxIterations: 20,
    });
    expect(result.x).toEqual(optimizer.current());
    expect(result.njev).toBe(gradient ? 20 : 0);
  });

  test.each([undefined, bowlGradient])('converges, and then stops (gradient: %o)', async (gradient) => {
    const result = await minimize(bowl, [0, 0], { method, options: { alpha: 0.1 }, gradient, maxEvaluations: 1e6 });
    expect(result.reason).toBe('converged');
    expect(result.fun).toBeLessThan(1e-7);
    expect(result.nfev).toBeLessThan(50_000);
  });

  test('steps that die away early are no success', async () => {
    const result = await minimize(bowl, [0, 0], { method, options: { alpha: (t) => (t < 5 ? 0.01 : 0) } });
    expect(result).toMatchObject({ success: false, reason: 'stalled' });
  });

  test.each([
    ['a rate that dies', bowl, (t) => (t < 5 ? 0.01 : 0)],
    ['a rate that fades', bowl, (t) => 0.1 * 0.5 ** t],
    ['a loss too coarse for its probes', (x) => Number(bowl(x).toFixed(3)), 0.01],
  ])('a penalty does not make a success of %s', async (_, loss, alpha) => {
    const result = await minimize(loss, [0, 0], { method, options: { alpha, l2Penalty: 0.01 } });
    expect(result).toMatchObject({ success: false, reason: 'stalled' });
  });

  test.each([{ l2Penalty: 1 }, { l1Penalty: 10 }])('converges where %o holds it back', async (penalty) => {
    for (const gradient of [undefined, bowlGradient]) {
      const options = { alpha: 0.1, ...penalty };
      const result = await minimize(bowl, [0, 0], { method, options, gradient, maxEvaluations: 1e5 });
      expect(result.reason).toBe('converged');
    }
  });
});

test('a descent that blows up returns its best point', async () => {
  const result = await minimize(rosenbrock, [-1.2, 1], { method: 'descent', options: { alpha: 1 } });
  expect(result.success).toBe(false);
  expect(result.fun).toBeLessThanOrEqual(24.2);
});

test('a gradient that is not finite ends the run', async () => {
  const result = await minimize(bowl, [0], { method: 'adam', gradient: () => [NaN] });
  expect(result).toMatchObject({ reason: 'notFinite', fun: 1, message: expect.stringMatching(/gradient is NaN/) });
});

test("the seed decides Madam's probes", async () => {
  const run = (seed) => minimize(bowl, zeros(8), { method: 'madam', seed, maxIterations: 10 });
  expect(await run(1)).toEqual(await run(1));
  expect((await run(1)).x).not.toEqual((await run(2)).x);
});

describe('annealing', () => {
  const annealed = { method: 'madam', options: { maxTemp: 10 }, maxEvaluations: 10_000 };
  const ackley = shiftedAckley(1, 20);

  test.each([1e-9, 1, 1e9])("passes over Ackley's local minima, with the loss scaled by %d", async (unit) => {
    expect((await minimize((x) => unit * ackley(x), zeros(20), annealed)).fun).toBeLessThan(1e-3 * unit);
  });

  test('fills the rounds of a wide evaluator', async () => {
    const evaluator = wide(ackley, 8);
    const { fun, nfev } = await minimize(evaluator, zeros(20), annealed);
    expect(fun).toBeLessThan(1e-3);
    expect(evaluator.rounds).toBeLessThan(nfev / 6);
  });

  test('ends with a polish, and backs away from NaN', async () => {
    const result = await minimize((x) => (x[1] > 3 ? NaN : bowl(x)), [0, 0], annealed);
    expect(result.reason).toBe('converged');
    expect(result.fun).toBeLessThan(1e-16);
  });

  test('keeps to a schedule that it is given', async () => {
    const options = { maxTemp: 3, maxSteps: 20, gradSamples: 1, alpha: 0.1 };
    const { nfev } = await minimize(bowl, [0, 0], { method: 'madam', options, maxEvaluations: 1e6 });
    expect(nfev).toBeGreaterThan(40);
    expect(nfev).toBeLessThan(200);
  });
});
