import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { curveFit, runtime, setThreads } from 'madam-opt';
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { python } from '../peers.mjs';
import { curveOf, dataOf, FORMULA, START } from './peaks.mjs';

const SIZES = [
  { rows: 250, target: 3 },
  { rows: 10_000, target: 8 },
  { rows: 1_000_000, target: 10 },
];
const SCALING = 1.7;

/** The rows that are fitted, untimed, while V8 compiles: 1,000 calls at the smallest size. */
const WARM_UP = 250_000;

/** It takes minutes beyond this. */
const MOST_JAVASCRIPT_ROWS = 10_000;

/** The least of several times, in milliseconds. @param {number} repeats @param {() => unknown} work */
async function least(repeats, work) {
  let best = Infinity;
  for (let k = 0; k < repeats; k++) {
    const began = performance.now();
    await work();
    best = Math.min(best, performance.now() - began);
  }
  return best;
}

/** It has no test of convergence, so it gets the fewest iterations that reach our sum. @param {number} rows */
async function javascriptTime(rows) {
  const data = dataOf(rows);
  const { fun } = await curveFit(FORMULA, data, START);
  const initialValues = Object.values(START);
  const gradientDifference = initialValues.map((value) => 1e-7 * value);
  for (let maxIterations = 1; maxIterations <= 100; maxIterations++) {
    const fit = () => levenbergMarquardt(data, curveOf, { initialValues, gradientDifference, maxIterations });
    if (fit().parameterError <= fun * (1 + 1e-8)) return least(5, fit);
  }
  return undefined;
}

/** @returns {Promise<import('../table.mjs').Table[]>} */
export async function speedTables() {
  const lines = python(['curves.py', 'speed'])?.trim().split('\n');
  const { threads } = runtime();
  const rows = [];
  for (const [k, { rows: count, target }] of SIZES.entries()) {
    const data = dataOf(count);
    const timed = (/** @type {number} */ using) => {
      setThreads(using);
      return least(count > 1e5 ? 3 : 50, () => curveFit(FORMULA, data, START));
    };
    const cold = await timed(1);
    await least(Math.floor(WARM_UP / count), () => curveFit(FORMULA, data, START));
    const [one, two] = [await timed(1), await timed(2)];
    const scipy = lines && 1000 * JSON.parse(lines[k]).seconds;
    const largest = k === SIZES.length - 1;
    rows.push({
      rows: count,
      'first calls, ms': cold,
      'curveFit, ms': one,
      'two threads, ms': two,
      'curve_fit, ms': scipy,
      'ml-levenberg-marquardt, ms': count <= MOST_JAVASCRIPT_ROWS ? await javascriptTime(count) : undefined,
      'over curve_fit': scipy && scipy / one,
      'two over one': one / two,
      target: `≥ ${target}${largest ? `, ≥ ${SCALING}` : ''}`,
      met: scipy && scipy / one >= target && (!largest || one / two >= SCALING),
    });
  }
  setThreads(threads);

  const probe = fileURLToPath(new URL('cost.mjs', import.meta.url));
  const costs = [1e6, 1e7].map((count) => {
    const { copies, late } = JSON.parse(execFileSync(process.execPath, [probe, String(count)], { encoding: 'utf8' }));
    return { rows: count, 'extra copies': copies, 'latest timer, ms': late };
  });
  return [
    {
      title: 'curveFit on two peaks and a decay, 8 parameters',
      note: 'The least of 50 whole calls, or of 3 at the largest size, with errors and residuals. One thread unless it says two. All but the first calls follow a warm-up.',
      rows,
    },
    {
      title: 'Memory and timers during that fit',
      note: 'Copies are the growth of peak resident memory over the size of the data. The residuals in the result are half of one.',
      rows: costs,
    },
  ];
}
