import { readFileSync } from 'node:fs';
import { minimize } from 'madam-opt';
import { median } from '../statistics.mjs';
import { BUDGETS, mixed, SEEDS } from './mixed-problems.mjs';

/**
 * The least loss within each budget. A run that converges sooner leaves the rest unspent.
 * @param {import('./mixed-problems.mjs').Problem} problem
 * @param {number} seed
 */
async function leastLosses({ start, loss }, seed) {
  /** @type {number[]} */
  const losses = [];
  const recorded = (/** @type {Record<string, unknown>} */ params) => losses[losses.push(loss(params)) - 1];
  await minimize(recorded, start, { seed, maxEvaluations: Math.max(...BUDGETS) });
  return BUDGETS.map((budget) => Math.min(...losses.slice(0, budget)));
}

/** @param {number[][]} runs */
const medians = (runs) => BUDGETS.map((_, k) => median(runs.map((run) => run[k])));

/** @returns {Promise<import('../table.mjs').Table>} */
export async function mixedTable() {
  /** @type {{ version: string, results: Record<string, number[][]> }} */
  const optuna = JSON.parse(readFileSync(new URL('optuna.json', import.meta.url), 'utf8'));
  const rows = [];
  let wins = 0;
  for (const [name, problem] of Object.entries(mixed)) {
    const runs = [];
    for (const seed of SEEDS) runs.push(await leastLosses(problem, seed));
    const [ours, theirs] = [medians(runs), medians(optuna.results[name])];
    const lower = ours.every((loss, k) => loss < theirs[k]);
    wins += Number(lower);
    const cells = BUDGETS.flatMap((budget, k) => [
      [`after ${budget}`, ours[k].toPrecision(5)],
      [`Optuna, ${budget}`, theirs[k].toPrecision(5)],
    ]);
    rows.push({
      problem: name,
      parameters: Object.keys(problem.start).length,
      ...Object.fromEntries(cells),
      'lower at both': lower ? 'yes' : 'no',
    });
  }
  return {
    title: 'Mixed parameters: the least loss after so many evaluations',
    note: `Medians of ${SEEDS.length} seeds. Optuna ${optuna.version} ran its default sampler, TPE, and bench/parameters/optuna.mjs recorded it.`,
    rows: [...rows, { problem: 'all', 'lower at both': `${wins} of ${rows.length}`, target: '8', met: wins >= 8 }],
  };
}
