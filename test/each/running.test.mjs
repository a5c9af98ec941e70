import { curveFitEach } from 'madam-opt';
import { describe, expect, test } from 'vitest';
import { runScript } from '../helpers/sandbox.mjs';
import { DECAY, decays, rowOf, spaced } from './helpers.mjs';

const START = { a: 100, k: 0.6, c: 10 };
const many = decays(30_000);

describe('a group that cannot be fitted fails alone', () => {
  const spoiled = (spoil) => {
    const data = decays(3);
    const sigma = { ...data.y, data: data.y.data.map(() => 1) };
    spoil(rowOf(data.y, 1), rowOf(sigma, 1));
    return [data, sigma];
  };

  test.each([
    [(y) => y.fill(NaN), /every row has a missing value/],
    [(y) => y.fill(NaN, 2), /fewer rows, 2, than parameters/],
    [(y) => y.fill(NaN, 0, 2).fill(Infinity, 5, 6), /data\.y\.data\[25\] must be finite/],
    [(_, sigma) => (sigma[4] = -1), /sigma\.data\[24\] must be a finite number above 0/],
    [(y) => y.fill(1e200), /overflow/],
  ])('with its reason: %#', async (spoil, reason) => {
    const [data, sigma] = spoiled(spoil);
    const fits = await curveFitEach(DECAY, data, {}, { sigma });
    expect([[...fits.success], fits.params.k[1], fits.fun[1], fits.warnings(1)]).toEqual([[1, 0, 1], NaN, NaN, []]);
    expect(fits.message(1)).toMatch(reason);
    await expect(fits.get(1)).rejects.toThrow(reason);
  });

  test('for a count that cannot be, or a fixed value that is missing', async () => {
    const [data] = spoiled((y) => (y[3] = -2));
    const fits = await curveFitEach(DECAY, data, { c: { start: [10, 10, NaN], fixed: true } }, { family: 'poisson' });
    expect([...fits.success]).toEqual([1, 0, 0]);
    expect(fits.message(1)).toMatch(/y at index 3 must be a count/);
    expect(fits.message(2)).toMatch(/'c' is fixed, so it needs a start/);
  });

  test('where the model is nowhere finite, and names the row', async () => {
    const x = [...spaced(5, 1, 5), ...spaced(5, -1, 3)];
    const data = { x, y: [1, 2, 2.2, 2.9, 3, 1, 2, 3, 4, 5], g: [1, 1, 1, 1, 1, 2, 2, 2, 2, 2] };
    const fits = await curveFitEach('y = a*log(x) + b', data, {}, { by: 'g' });
    expect([...fits.success]).toEqual([1, 0]);
    expect(fits.message(1)).toMatch(/NaN at index 5, where x = -1/);
  });
});

const { x, y } = decays(3);
const long = { x: [1, 2, 3], y: [1, 2, 3], well: ['a', 'a', 'b'] };

test.each([
  [[5, { x, y }], /model must be a formula or a function/],
  [[DECAY, { x, y: x }], /nothing says which rows make a fit/],
  [[DECAY, long, {}, { by: 'wel' }], /by names 'wel', which is not a column: did you mean 'well'/],
  [[DECAY, { ...long, well: ['a', null, 'b'] }, {}, { by: 'well' }], /data\.well\[1\] must be a string or a number/],
  [[DECAY, { ...long, well: ['a'] }, {}, { by: 'well' }], /the length of data\.\w must be 1/],
  [[DECAY, { x: [], y: [], well: [] }, {}, { by: 'well' }], /data\.well must be at least one value long/],
  [[DECAY, { x, y, well: x }, {}, { by: 'well' }], /by has no effect, since each row of data\.y is a fit/],
  [[DECAY, { x: x.slice(1), y }], /the length of data\.x must be 20/],
  [[DECAY, { x, y: { ...y, rows: 4 } }], /the length of data\.y\.data must be 80/],
  [[DECAY, { x, y: { ...y, cols: 0 } }], /data\.y\.cols/],
  [[DECAY, { x, y: [x, x.slice(1)] }], /the length of data\.y\[1\] must be 20/],
  [[DECAY, { x: [x, x], y }], /must have \d rows of 20/],
  [[DECAY, { x: x.with(2, '1'), y }], /data\.x\[2\] must be a number/],
  [[DECAY, { x, y }, { k: [1, 2] }], /the length of the start of parameter 'k' must be 3/],
  [[DECAY, { x, y }, { k: { start: [1, -2, 3], min: 0 } }], /start of parameter 'k' must be within its range/],
  [[DECAY, { x, y }, { rate: 1 }], /no parameter 'rate'/],
  [[DECAY, { x, y }, {}, { journal: 'run.jsonl' }], /journal cannot be used/],
  [[DECAY, { x, y }, {}, { sigma: 'error' }], /sigma names 'error'/],
  [['y = a[well]*x', long, {}, { by: 'well' }], /only curveFit makes/],
])('a mistake in the call is refused: %#', async (call, message) => {
  await expect(curveFitEach(...call)).rejects.toThrow(message);
});

test('an index must be that of a fit', async () => {
  const fits = await curveFitEach(DECAY, { x, y }, START);
  expect(() => fits.warnings(3)).toThrow(/index must be/);
  await expect(fits.get('0')).rejects.toThrow(/index must be/);
});

test('progress rises to the total', async () => {
  const reports = [];
  const fits = await curveFitEach(DECAY, many, START, { onProgress: (progress) => void reports.push(progress) });
  const counts = reports.map(({ done }) => done);
  expect(counts.length).toBeGreaterThan(3);
  expect(counts).toEqual([...new Set(counts)].sort((a, b) => a - b));
  expect([reports.at(-1), fits.reason]).toMatchObject([{ done: 30_000, total: 30_000 }, 'done']);
});

test.each([START, {}])('an abort keeps the fits that are done, from %o', async (start) => {
  const [whole, controller] = [await curveFitEach(DECAY, many, start), new AbortController()];
  const onProgress = ({ done }) => void (done > 1000 && controller.abort());
  const fits = await curveFitEach(DECAY, many, start, { signal: controller.signal, onProgress });
  const done = fits.keys.filter((i) => fits.success[i]);
  expect([fits.reason, done.length > 1000, done.length < 30_000]).toEqual(['aborted', true, true]);
  expect(done.every((i) => fits.params.k[i] === whole.params.k[i])).toBe(true);
  const left = fits.success.indexOf(0);
  expect([fits.params.k[left], fits.message(left)]).toEqual([NaN, 'The call ended before this fit was made.']);
});

test('a time limit, a signal that has fired and an error in onProgress each end the call', async () => {
  const onProgress = () => new Promise((resolve) => setTimeout(resolve, 60));
  expect((await curveFitEach(DECAY, many, START, { maxTime: 50, onProgress })).reason).toBe('maxTime');
  const aborted = await curveFitEach(DECAY, many, START, { signal: AbortSignal.abort() });
  expect([aborted.reason, aborted.success.includes(1)]).toEqual(['aborted', false]);
  const failing = ({ done }) => done > 1000 && Promise.reject(new Error('no more'));
  const error = await curveFitEach(DECAY, many, START, { onProgress: failing }).catch((thrown) => thrown);
  expect([error.message, error.result.reason, error.result.success.includes(1)]).toEqual(['no more', 'error', true]);
});

test('a limit on evaluations holds for each fit', async () => {
  const fits = await curveFitEach(DECAY, { x, y }, { a: 1, k: 5, c: 0 }, { maxEvaluations: 1 });
  expect([[...fits.success], fits.reason]).toEqual([[0, 0, 0], 'done']);
});

test('short columns are copied, and a change in long ones is noticed', async () => {
  const [few, changed] = [decays(3), decays(6000)];
  const [first, second] = [await curveFitEach(DECAY, few, START), await curveFitEach(DECAY, changed, START)];
  for (const data of [few, changed]) rowOf(data.y, 2)[0] += 1;
  expect((await first.get(2)).fun).toBeCloseTo(first.fun[2], 6);
  await expect(second.get(2)).rejects.toThrow(/the data have changed/);
  expect(() => second.derive('1/k')).toThrow(/the data have changed/);
});

test('a worker may be ended in the middle of a batch', async () => {
  const work = `
    const { curveFitEach } = require('madam-opt');
    const [x, data] = [Array.from({ length: 32 }, (_, i) => i), new Float64Array(32e5)];
    for (let i = 0; i < data.length; i++) data[i] = Math.exp(-(i % 32) / 9) + Math.sin(i * i) / 99;
    const onProgress = ({ done }) => done > 1000 && require('node:worker_threads').parentPort.postMessage(done);
    curveFitEach('y = a*exp(-k*x)', { x, y: { data, rows: 1e5, cols: 32 } }, { a: 1, k: 1 }, { onProgress });`;
  const { stdout } = await runScript(`
    import { Worker } from 'node:worker_threads';
    const worker = new Worker(${JSON.stringify(work)}, { eval: true, execArgv: [] });
    worker.once('message', () => worker.terminate().then(() => console.log('ended')));`);
  expect(stdout.trim()).toBe('ended');
});
