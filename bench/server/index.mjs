import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { curveFit, fit } from 'madam-opt';
import { trustRegionStep } from '../../dist/search/methods/gauss-newton/step.js';
import { Random } from '../../dist/support/random.js';
import { complete } from '../../dist/support/work.js';
import { median } from '../statistics.mjs';
import { loading } from './loading.mjs';
import { LOADS, peaks } from './loads.mjs';

/** @typedef {import('../table.mjs').Table} Table */

/** In milliseconds. */
const TARGET = { stall: 50, late: 250, step: 100 };

/** How long some work takes, and the longest that it keeps a timer waiting. @template T @param {() => Promise<T>} work */
export async function watched(work) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(5);
  const began = performance.now();
  const result = await work();
  const took = performance.now() - began;
  await sleep(5);
  delay.disable();
  return { result, took, stall: delay.max / 1e6 };
}

/** @returns {Promise<Table>} */
async function limits() {
  const rows = [];
  for (const [load, prepare, maxTime] of LOADS) {
    const call = prepare();
    const { took, stall } = await watched(() => call({ maxTime }));
    const late = Math.max(0, took - maxTime);
    const [target, met] = [`${TARGET.late}, ${TARGET.stall}`, late <= TARGET.late && stall <= TARGET.stall];
    rows.push({ load, maxTime, 'ends late by': late, 'longest stall': stall, target, met });
  }
  return { title: 'Time limits, and stalls of the event loop', note: 'In milliseconds.', rows };
}

async function besideLongFits() {
  const { formula, data, start } = peaks(200_000);
  const stop = new AbortController();
  const long = Array.from({ length: 4 }, () => curveFit(formula, data, start, { signal: stop.signal }));
  await sleep(500);
  const { took, stall } = await watched(() => fit([[1], [2], [3]], [3, 5, 7]));
  stop.abort();
  await Promise.all(long);
  return { load: 'a fit of three rows, beside four long ones', 'first end': took, 'longest stall': stall };
}

async function manyAtOnce() {
  const x = new Float64Array(60).map((_, i) => i / 6);
  const [formula, data] = ['a*exp(-k*x) + c', { x, y: x.map((at, i) => 3 * Math.exp(-at) + 0.01 * Math.sin(i * i)) }];
  /** @type {number[]} */
  const ends = [];
  const began = performance.now();
  // Making the calls is the caller's own loop, which nothing can break up.
  const all = Array.from({ length: 1000 }, () =>
    curveFit(formula, data).then(() => ends.push(performance.now() - began)),
  );
  const { stall } = await watched(() => Promise.all(all));
  return {
    load: '1,000 fits with no start, at once',
    'first end': ends[0],
    'median end': median(ends),
    'last end': ends.at(-1),
    'longest stall': stall,
  };
}

/** @returns {Promise<Table>} */
async function turns() {
  const rows = [await besideLongFits(), await manyAtOnce()];
  return {
    title: 'Fits that take turns',
    note: 'In milliseconds.',
    rows: rows.map((row) => ({ ...row, target: TARGET.stall, met: row['longest stall'] <= TARGET.stall })),
  };
}

/** @returns {Promise<Table>} */
async function steps() {
  const random = new Random(1);
  const rows = [];
  for (const n of [500, 1000]) {
    const drawn = () => new Float64Array(2 * n).map(() => random.normal());
    const [errors, lower, upper] = [1e-10, -Infinity, Infinity].map((value) => new Float64Array(n).fill(value));
    const model = {
      columns: Array.from({ length: n }, drawn),
      residuals: drawn(),
      curvature: [],
      errors,
      lower,
      upper,
    };
    const timed = async (/** @type {number} */ radius) => {
      const times = [];
      while (times.length < (n === 500 ? 7 : 3))
        times.push((await watched(() => complete(trustRegionStep(model, radius)))).took);
      return median(times);
    };
    const [whole, damped] = [await timed(Infinity), await timed(0.01)];
    rows.push({
      parameters: n,
      'a whole step': whole,
      'a damped step': damped,
      ...(n === 500 && { target: TARGET.step, met: damped <= TARGET.step }),
    });
  }
  const note = 'In milliseconds, for a dense Jacobian with twice as many rows. A damped step takes an SVD.';
  return { title: 'The algebra of one step of leastSquares', note, rows };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  return [await limits(), await turns(), await steps(), loading()];
}
