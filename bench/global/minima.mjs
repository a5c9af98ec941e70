import { leastSquares, minimize } from '../../dist/index.js';
import { range } from '../../dist/linalg/dense.js';
import { onAllCores } from '../cores.mjs';
import { slow } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { problems } from './problems.mjs';

const SEEDS = 10;

/**
 * The evaluations until the lowest minimum is reached, if it is.
 * @param {{ problem: string, seed: number, bounded: boolean }} run
 */
export async function costOf({ problem, seed, bounded }) {
  const { loss, residuals = () => [], x0, bounds, goal, budget } = problems[problem](seed);
  const options = { global: true, seed, target: goal, maxEvaluations: budget, bounds: bounded ? bounds : undefined };
  const { reason, nfev } = await (loss ? minimize(loss, x0, options) : leastSquares(residuals, x0, options));
  return reason === 'target' ? nfev : undefined;
}

/** @param {string} problem @param {boolean} bounded */
async function measured(problem, bounded) {
  const runs = range(SEEDS).map((seed) => ({ problem, seed, bounded }));
  const costs = (await onAllCores(import.meta.url, costOf, runs)).filter((cost) => cost !== undefined);
  return {
    problem,
    bounds: bounded ? 'given' : 'none',
    budget: problems[problem](0).budget,
    solved: costs.length,
    'median evaluations': median(costs) || undefined,
  };
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function manyMinima() {
  const [ackley, ...others] = Object.keys(problems);
  const first = await measured(ackley, true);
  const met = first.solved >= 9 && Number(first['median evaluations']) <= 12_000;
  const rows = [];
  for (const problem of slow ? others : []) rows.push(await measured(problem, true), await measured(problem, false));
  return {
    title: 'Problems with many minima',
    note: `Evaluations until the lowest is reached, over ${SEEDS} seeds. MADAM_BENCH_SLOW_PEERS=1 adds four more problems.`,
    rows: [{ ...first, target: '9, median 12,000 or less', met }, ...rows],
  };
}
