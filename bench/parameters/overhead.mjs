import { minimize } from 'madam-opt';
import { median } from '../statistics.mjs';

const N = 10;
const REPEATS = 7;

/** @param {ArrayLike<number>} x */
function rosenbrock(x) {
  let sum = 0;
  for (let i = 1; i < x.length; i++) sum += 100 * (x[i] - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2;
  return sum;
}

const list = new Array(N).fill(-1);
const named = Object.fromEntries(list.map((start, i) => [`p${i}`, start]));

const starts = {
  'an array': () => minimize(rosenbrock, list),
  names: () => minimize((params) => rosenbrock(Object.values(/** @type {Record<string, number>} */ (params))), named),
};

/** @returns {Promise<import('../table.mjs').Table>} */
export async function overheadTable() {
  const rows = Object.keys(starts).map((start) => ({ start, evaluations: 0, times: /** @type {number[]} */ ([]) }));
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const [k, run] of Object.values(starts).entries()) {
      const before = process.cpuUsage();
      rows[k].evaluations = (await run()).nfev;
      const { user, system } = process.cpuUsage(before);
      rows[k].times.push((user + system) / rows[k].evaluations);
    }
  }
  return {
    title: 'What names cost',
    note: `Rosenbrock's function of ${N} parameters. The time is the processor's, the median of ${REPEATS} runs.`,
    rows: rows.map(({ times, ...row }) => ({ ...row, 'µs for each': median(times) })),
  };
}
