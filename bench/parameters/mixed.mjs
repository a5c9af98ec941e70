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

/** @returns {Promise<import('../table.mjs').Table>} */
export async function mixedTable() {
  const rows = [];
  for (const [name, problem] of Object.entries(mixed)) {
    /** @type {number[][]} */
    const runs = [];
    for (const seed of SEEDS) runs.push(await leastLosses(problem, seed));
    const cells = BUDGETS.map((budget, k) => [`after ${budget}`, median(runs.map((run) => run[k])).toPrecision(5)]);
    rows.push({ problem: name, parameters: Object.keys(problem.start).length, ...Object.fromEntries(cells) });
  }
  return {
    title: 'Mixed parameters: the least loss after so many evaluations',
    note: `Medians of ${SEEDS.length} seeds.`,
    rows,
  };
}
