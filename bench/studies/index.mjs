import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Study } from 'madam-opt';
import { range } from '../../dist/linalg/dense.js';
import { Random } from '../../dist/support/random.js';
import { bbob } from '../global/bbob.mjs';
import { pythonAside } from '../peers.mjs';

/** @typedef {import('../table.mjs').Table} Table */

const tables = process.env.MADAM_TUNING || fileURLToPath(new URL('../../../shared/data/tuning', import.meta.url));

const SEEDS = 10;
const GROUPS = ['training', 'choices', 'continuous', 'all'];

/** What peers/tuning.py printed for Optuna 4.8, whose GPSampler takes a quarter of an hour. */
const RECORDED = {
  tpe: 'training 197/1418/5069; choices 125/417/677; continuous 199/1082/4863; all 174/908/2810',
  gp: 'training 403/2033/4226; choices 168/808/1715; continuous 86/981/5824; all 181/1204/3662',
  'gp-8': 'training 204/1018/2478; choices 121/591/1183; continuous 76/403/5048; all 124/626/2587',
};

/** No group may fall below this share of its best peer. */
const LEAST_SHARE = 0.75;

/** The worths of each group at each mark. @param {string} line */
const worthsIn = (line) => [...line.matchAll(/\d+\/\d+\/\d+/g)].map(([text]) => text.split('/').map(Number));

/** @type {(solver: string, line: string) => Record<string, string>} */
const rowOf = (solver, line) => ({
  solver,
  ...Object.fromEntries(worthsIn(line).map((worths, g) => [GROUPS[g], worths.join(' / ')])),
});

/** @type {(solver: string, line: string | undefined, peers: string[], target: number[]) => Table['rows']} */
function ourRows(solver, line, peers, target) {
  if (!line) return [];
  const least = (/** @type {number} */ g, /** @type {number} */ k) =>
    GROUPS[g] === 'all' ? target[k] : LEAST_SHARE * Math.max(...peers.map((peer) => worthsIn(peer)[g][k]));
  const met = worthsIn(line).every((worths, g) => worths.every((worth, k) => worth >= least(g, k)));
  return [{ ...rowOf(solver, line), target: `${target.join(' / ')}, and each group near its best peer`, met }];
}

/** @returns {Promise<Table>} */
async function worthTable() {
  const title = 'The worth of 25, 50 and 100 evaluations, in random draws';
  if (!existsSync(tables))
    return { title, note: 'Skipped: bench/peers/README.md says which tables it needs.', rows: [] };
  const [one, eight] = await Promise.all(
    ['study', 'study-8'].map((solver) => pythonAside(['tuning.py', tables, solver, `${SEEDS}`])),
  );
  return {
    title,
    note: `Geometric means over the tasks and ${SEEDS} seeds. Optuna 4.8's figures are recorded.`,
    rows: [
      ...ourRows('Study', one, [RECORDED.tpe, RECORDED.gp], [240, 1600, 4800]),
      rowOf("Optuna's GPSampler", RECORDED.gp),
      rowOf("Optuna's TPE", RECORDED.tpe),
      ...ourRows('Study, eight at a time', eight, [RECORDED['gp-8']], [160, 800, 3300]),
      rowOf('GPSampler, eight at a time', RECORDED['gp-8']),
    ],
  };
}

/** The longest of some asks, after so many random trials of Rosenbrock's function. @param {number} trials */
async function longestAsk(trials, n = 10) {
  const [{ gap }, random] = [bbob(8, 1, n), new Random(trials)];
  const named = (/** @type {() => any} */ value) => Object.fromEntries(range(n).map((i) => [`x${i}`, value()]));
  const loss = (/** @type {object} */ params) => gap(Float64Array.from(Object.values(params)));
  const study = await Study.open(named(() => ({ min: -5, max: 5 })));
  for (const params of range(trials).map(() => named(() => 10 * random.uniform() - 5)))
    await study.add(params, loss(params));
  let longest = 0;
  for (let k = 0; k < 10; k++) {
    const began = performance.now();
    const { id, params } = await study.ask();
    longest = Math.max(longest, performance.now() - began);
    await study.tell(id, loss(params));
  }
  return longest;
}

/** @returns {Promise<Table>} */
async function timeTable() {
  const rows = [];
  for (const [trials, target] of [
    [100, 50],
    [2000, 1000],
  ]) {
    const ms = await longestAsk(trials);
    rows.push({ trials, ms, target, met: ms <= target });
  }
  return {
    title: 'The time of an ask, with 10 parameters',
    note: 'The longest of ten, each after a new result.',
    rows,
  };
}

export default async () => [await worthTable(), await timeTable()];
