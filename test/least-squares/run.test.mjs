import { join } from 'node:path';
import { CommandLoss, leastSquares, minimize } from 'madam-opt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runNode, scratchFolder } from '../helpers/sandbox.mjs';
import {
  against,
  decay,
  decayErrors,
  decayJacobian,
  expectRelative,
  recorded,
  reference,
  squares,
  START,
} from './fixtures/problems.mjs';

test.each([
  [{ sigma: 0 }, RangeError, /sigma must be/],
  [{ sigma: [1, NaN] }, RangeError, /sigma\[1\]/],
  [{ sigma: [1, 2] }, RangeError, /length of sigma.*25/],
  [{ sigma: 'error' }, TypeError, /sigma must be/],
  [{ robust: 'soft_l1' }, RangeError, /softL1/],
  [{ robustScale: 1 }, TypeError, /no effect without robust/],
  [{ gradient: () => [] }, TypeError, /gradient/],
  [{ jacobian: () => 1 }, TypeError, /jacobian's result/],
  [{ jacobian: () => [[1, 2, 3]] }, RangeError, /rows in the jacobian's result.*25/],
  [{ jacobian: (x) => decayJacobian(x).map((row) => row.slice(1)) }, RangeError, /row 0 of the jacobian's result/],
])('%o is refused', async (options, type, message) => {
  const error = await leastSquares(decay, START, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(type);
  expect(error.message).toMatch(message);
});

test.each([
  [() => 3, /minimize/],
  [() => [], /residual/],
  [() => ['1'], /number/],
  [() => undefined, /undefined/],
])('a function such as %s is told what is wrong', async (residuals, message) => {
  await expect(leastSquares(residuals, START)).rejects.toThrow(message);
});

test('a count of residuals that changes is an error, which carries the best point so far', async () => {
  let calls = 0;
  const error = await leastSquares((x) => decay(x).slice(++calls > 8 ? 1 : 0), START).catch((thrown) => thrown);
  expect(error.message).toMatch(/25.*24/);
  expect(error.result).toMatchObject({ reason: 'error', fun: squares(decay(error.result.x)) });
  expect(error.result.fun).toBeLessThan(squares(decay(START)));
});

test('a function may write into its point and reuse its array', async () => {
  const reused = new Float64Array(25);
  const residuals = (x) => (reused.set(decay(x)), x.fill(NaN), reused);
  expect(await leastSquares(residuals, START)).toEqual(await leastSquares(decay, START));
});

test('a target, an abort and a limit on iterations each end the run', async () => {
  expect(await leastSquares(decay, START, { target: 1 })).toMatchObject({ success: true, reason: 'target' });
  expect(await leastSquares(decay, START, { maxIterations: 2 })).toMatchObject({ reason: 'maxIterations', nit: 2 });
  const controller = new AbortController();
  const onProgress = ({ nit }) => nit === 3 && controller.abort();
  expect(await leastSquares(decay, START, { signal: controller.signal, onProgress })).toMatchObject({
    reason: 'aborted',
    nit: 3,
  });
});

test('a program that prints its residuals to eight digits is fitted', async () => {
  const program = `const [a, k, c] = process.argv.slice(1).map((word) => Number(word.slice(2)));
    const { t, y } = ${JSON.stringify({ t: reference.t, y: reference.y })};
    console.log('solving');
    console.log(t.map((time, i) => (a * Math.exp(-k * time) + c - y[i]).toPrecision(8)).join(' '));`;
  const loss = new CommandLoss({
    command: [process.execPath, '-e', program, 'a={a}', 'k={k}', 'c={c}'],
    concurrency: 2,
  });
  onTestFinished(() => loss.close());
  const result = await leastSquares(loss, { a: 5, k: 0.8, c: 1 });
  expectRelative([...result.x, ...Object.values(result.stderr)], [...reference.plain.x, ...decayErrors], 1e-4);
});

describe('a journal', () => {
  const newPath = () => join(scratchFolder(), 'run.jsonl');

  test.each([
    ['differences', {}],
    ['a Jacobian', { jacobian: decayJacobian }],
    ['a robust loss', { sigma: reference.sigma, robust: 'huber' }],
  ])('resumes a fit with %s to the same bits, and repeats nothing', async (_, options) => {
    const spoilt = against(reference.spoilt);
    const whole = await leastSquares(spoilt, START, options);
    const [journal, residuals] = [newPath(), recorded(spoilt)];
    await leastSquares(residuals, START, { ...options, journal, maxEvaluations: 6 });
    expect(await leastSquares(residuals, START, { ...options, journal })).toEqual(whole);
    expect(await leastSquares(residuals, START, { ...options, journal })).toEqual(whole);
    expect(residuals.points).toHaveLength(whole.nfev);
  });

  test('serves a fit with other weights', async () => {
    const journal = newPath();
    await leastSquares(decay, START, { journal });
    const result = await leastSquares(decay, START, { journal, sigma: reference.sigma });
    expectRelative([...result.x, result.fun], [...reference.weighted.x, reference.weighted.fun], 1e-7);
  });

  test('of long residuals is not held in memory, written or replayed', async () => {
    const [rows, points] = [100_000, 150];
    // Residuals that tend to 0 for ever keep the run going.
    const script = `
      import { leastSquares } from 'madam-opt';
      let held = 0;
      const onProgress = () => {
        gc();
        held = Math.max(held, process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
      };
      const residuals = ([k]) => new Float64Array(${rows}).fill(Math.exp(-k), 0, 1);
      const { nfev } = await leastSquares(residuals, [1], { journal: process.argv[1], maxEvaluations: ${points}, onProgress });
      console.log(nfev, held);`;
    const args = ['--expose-gc', '--input-type=module', '--eval', script, newPath()];
    for (const { stdout } of [await runNode(args), await runNode(args)]) {
      const [nfev, held] = stdout.split(' ').map(Number);
      expect(nfev).toBe(points);
      expect(held).toBeLessThan(0.6 * 8 * rows * points);
    }
  });

  test('of losses is refused, and so is one of residuals by minimize', async () => {
    const [losses, residuals] = [newPath(), newPath()];
    const loss = (x) => squares(decay(x));
    await minimize(loss, START, { journal: losses, maxEvaluations: 3 });
    await leastSquares(decay, START, { journal: residuals, maxEvaluations: 3 });
    await expect(leastSquares(decay, START, { journal: losses })).rejects.toThrow(/holds losses/);
    await expect(minimize(loss, START, { journal: residuals })).rejects.toThrow(/holds residuals/);
  });
});
