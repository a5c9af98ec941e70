import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { curveFit, curveFitEach, runtime, setThreads } from 'madam-opt';
import { onAllCores } from '../cores.mjs';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { ALIKE, simulate, startOf, UNLIKE } from './batches.mjs';

/**
 * @typedef {import('../table.mjs').Table} Table
 * @typedef {import('./batches.mjs').Kind} Kind
 * @typedef {ReturnType<typeof simulate>} Data
 */

const GROUPS = 100_000;

/** So many of them are fitted untimed, while V8 compiles. */
const WARM_UP = 20_000;

/** So many of them are also fitted one at a time: by SciPy, and by curveFit with a start and with none. */
const ALONE = { scipy: 2000, started: 10_000, unstarted: 1000, unlike: 250 };

/** @type {(data: Data, i: number) => Float64Array} */
const rowOf = ({ y: { data, cols } }, i) => data.subarray(i * cols, (i + 1) * cols);

/** @type {(data: Data, rows: number) => Data} */
const firstOf = ({ x, y: { data, cols } }, rows) => ({ x, y: { data: data.subarray(0, rows * cols), rows, cols } });

/** Microseconds for each fit. @param {Kind} kind @param {Data} data */
function scipy(kind, data) {
  const folder = mkdtempSync(join(tmpdir(), 'madam-bench-'));
  try {
    const [file, y] = [join(folder, 'batch.json'), Array.from({ length: ALONE.scipy }, (_, i) => [...rowOf(data, i)])];
    writeFileSync(file, JSON.stringify({ formula: kind.formula, start: startOf(kind), x: [...data.x], y }));
    return Number(python(['each.py', file]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * The median microseconds for each fit, by the number of threads, which take turns. With them, the last fits.
 * @param {Kind} kind @param {Data} data @param {Record<string, number>} start @param {number[]} counts
 */
async function timed({ formula }, data, start, counts, runs = 5) {
  const [{ threads }, times] = [runtime(), counts.map(() => /** @type {number[]} */ ([]))];
  let fits = await curveFitEach(formula, firstOf(data, WARM_UP), start);
  for (let run = 0; run < runs * counts.length; run++) {
    setThreads(counts[run % counts.length]);
    const began = performance.now();
    fits = await curveFitEach(formula, data, start);
    times[run % counts.length].push((1000 * (performance.now() - began)) / data.y.rows);
  }
  setThreads(threads);
  return { times: times.map(median), fits };
}

/** @param {{ formula: string, x: Float64Array, y: Float64Array, start: Record<string, number> }} group */
export async function sumAlone({ formula, x, y, start }) {
  return (await curveFit(formula, { x, y }, start)).fun;
}

/**
 * The percentage of the first groups whose sums are as low as those of curveFit.
 * @param {Kind} kind @param {Data} data @param {Record<string, number>} start @param {Float64Array} sums
 * @param {number} length
 */
async function asLow({ formula }, data, start, sums, length) {
  // A view would take all the groups to the thread.
  const groups = Array.from({ length }, (_, i) => ({ formula, x: data.x, y: rowOf(data, i).slice(), start }));
  const alone = await onAllCores(import.meta.url, sumAlone, groups);
  return (100 * alone.filter((fun, i) => sums[i] <= fun * (1 + 1e-8)).length) / length;
}

/** @returns {Promise<Table>} */
async function alike() {
  const rows = [];
  for (const [model, kind] of Object.entries(ALIKE)) {
    const data = simulate(kind, GROUPS);
    const peer = scipy(kind, data);
    for (const isStarted of [true, false]) {
      const [start, least, checked] = isStarted ? [startOf(kind), 50, ALONE.started] : [{}, 15, ALONE.unstarted];
      const { times, fits } = await timed(kind, data, start, [1, 2]);
      const [speed, gain] = [peer / times[0], times[0] / times[1]];
      const share = await asLow(kind, data, start, fits.fun, checked);
      const compared = {
        'SciPy, µs': peer,
        'times as fast': speed,
        target: isStarted ? '50 times, 1.8, 99.9%' : '15 times, 99.9%',
        met: speed >= least && share >= 99.9 && (gain >= 1.8 || !isStarted),
      };
      const own = { 'µs a fit': times[0], 'two threads over one': gain, 'as low as curveFit, %': share };
      rows.push({ model, start: isStarted ? 'one for all' : 'none', ...own, ...(peer > 0 && compared) });
    }
  }
  const note = 'At one thread, with errors. SciPy is a loop of curve_fit, and always gets the start.';
  return { title: '100,000 fits at once', note, rows };
}

/** @returns {Promise<Table>} */
async function unlike() {
  const [peak] = Object.values(UNLIKE);
  /** @type {[string, Kind, number?][]} */
  const cases = [...Object.entries(UNLIKE), ['the peaks, with 2% blank', peak, 0.02]];
  const rows = [];
  for (const [groups, kind, blank] of cases) {
    const data = simulate(kind, GROUPS, blank);
    const { times, fits } = await timed(kind, data, {}, [1], 1);
    const share = await asLow(kind, data, {}, fits.fun, blank ? ALONE.unstarted : ALONE.unlike);
    rows.push({ groups, 'µs a fit': times[0], 'as low as curveFit, %': share });
  }
  const note = `At one thread, with no start. The last column is for the first ${ALONE.unlike} groups, or ${ALONE.unstarted} with blanks.`;
  return { title: '100,000 groups that differ widely', note, rows };
}

/** @returns {Table} */
function memory() {
  const probe = fileURLToPath(new URL('memory.mjs', import.meta.url));
  const rows = [GROUPS, 10 * GROUPS].map((groups) => {
    const copies = Number(execFileSync(process.execPath, [probe, String(groups)], { encoding: 'utf8' }));
    return { groups, 'copies of the data': copies, target: 1, met: copies <= 1 };
  });
  return { title: 'Peak memory beyond the data and the results', note: 'For the Gaussian peaks.', rows };
}

/** @returns {Promise<Table[]>} */
export default async function () {
  return [await alike(), await unlike(), memory()];
}
