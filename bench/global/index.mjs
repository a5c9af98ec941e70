import { minimize } from '../../dist/index.js';
import { range } from '../../dist/linalg/dense.js';
import { python, slow } from '../peers.mjs';
import { bbob } from './bbob.mjs';
import { manyMinima } from './minima.mjs';
import { MARKS, scores } from './score.mjs';
import { Workers } from './workers.mjs';

/** @typedef {import('../table.mjs').Table} Table */

const INSTANCES = [11, 12, 13, 14, 15];

/** @type {(n: number, method: string, score: { all: number[], multimodal: number[] }) => Table['rows'][number]} */
const scoreRow = (n, method, { all, multimodal }) => ({
  n,
  method,
  ...Object.fromEntries(MARKS.map((mark, k) => [`${mark}n`, all[k]])),
  'multimodal, 1000n': multimodal.at(-1),
});

/** @type {(n: number, instances: number[]) => Table['rows']} */
function peerRows(n, instances) {
  const output = (slow && python(['bbob.py', String(n), 'global,bipop,lq-cma,slsqp', instances.join()])) || '';
  return [...output.matchAll(/^(.+): (.+) \| .* (\S+) (\S+)$/gm)].map(([, method, marks, ...groups]) => {
    const all = MARKS.map((mark) => Number(marks.match(`\\b${mark}n (\\S+)`)?.[1]));
    return scoreRow(n, `bbob.py: ${method}`, { all, multimodal: [(Number(groups[0]) + Number(groups[1])) / 2] });
  });
}

/** @returns {Promise<Table['rows']>} */
async function largerRows() {
  const few = INSTANCES.slice(0, 3);
  const ten = await scores(10, few);
  return [
    { ...scoreRow(10, 'global', ten), target: '0.63 at 1000n', met: ten.all[3] >= 0.63 },
    ...peerRows(10, few),
    scoreRow(20, 'global', await scores(20, few)),
    ...peerRows(20, few),
  ];
}

/** @returns {Promise<Table>} */
async function suite() {
  const [alone, wide] = [await scores(5, INSTANCES), await scores(5, INSTANCES, 16)];
  const asked = [0.25, 0.44, 0.57, 0.71];
  return {
    title: 'Global search on the 24 BBOB functions',
    note: `The share of 51 targets reached within so many evaluations, on instances 11 to 15, or 11 to 13 past 5 dimensions. MADAM_BENCH_SLOW_PEERS=1 adds 10 and 20 dimensions, and bbob.py, whose starts differ.`,
    rows: [
      { ...scoreRow(5, 'global', alone), target: asked.join(', '), met: asked.every((e, k) => alone.all[k] >= e) },
      {
        ...scoreRow(5, 'global, 16 workers', wide),
        target: 'within 0.04 at 1000n',
        met: wide.all[3] >= alone.all[3] - 0.04,
      },
      ...peerRows(5, INSTANCES),
      ...(slow ? await largerRows() : []),
    ],
  };
}

/** @returns {Promise<Table>} */
async function overhead() {
  const { gap } = bbob(15, 11, 10);
  const x0 = range(10).map(() => 1);
  const options = { global: true, bounds: x0.map(() => [-5, 5]), maxEvaluations: 10_000 };
  const workers = new Workers(gap, 16);
  await minimize(workers, x0, options);

  let inLoss = 0;
  const timed = (/** @type {Float64Array} */ x) => {
    const began = performance.now();
    const value = gap(x);
    inLoss += performance.now() - began;
    return value;
  };
  const began = performance.now();
  const { nfev } = await minimize(timed, x0, options);
  const own = (1000 * (performance.now() - began - inLoss)) / nfev;
  return {
    title: 'What a global search costs',
    note: "On BBOB's rotated Rastrigin function in 10 dimensions. Times are log-normal, with σ = 0.8, on a simulated clock.",
    rows: [
      {
        measure: '16 workers: % of the time busy',
        value: 100 * workers.busy,
        target: '90 or more',
        met: workers.busy >= 0.9,
      },
      { measure: 'our own µs for each evaluation', value: own, target: 'under 100', met: own < 100 },
    ],
  };
}

export default async () => [await suite(), await manyMinima(), await overhead()];
