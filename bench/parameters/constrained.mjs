import { minimize } from 'madam-opt';
import { python, slow } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { designs, peerSet, textbook } from './constrained-problems.mjs';

const MOST_EVALUATIONS = 3000;

/**
 * Runs a problem to its end. It counts as solved at the first point that breaks no constraint by over 1e-6 and is
 * within 1e-5 of the minimum, relative to 1 + |minimum|, as in bench/peers/constrained.py.
 * @param {import('./constrained-problems.mjs').Problem} problem
 */
export async function solveConstrained({ x0, bounds, minimum, compute }) {
  let evaluations = 0;
  /** @type {number | undefined} */
  let solvedAt;
  /** @param {Float64Array} x */
  function loss(x) {
    const [fun, atMostZero, zero = []] = compute(...x);
    const feasible = Math.max(...atMostZero, ...zero.map(Math.abs)) <= 1e-6;
    evaluations++;
    if (feasible && fun <= minimum + 1e-5 * (1 + Math.abs(minimum))) solvedAt ??= evaluations;
    return { fun, atMostZero, zero };
  }
  const result = await minimize(loss, x0, { bounds, maxEvaluations: MOST_EVALUATIONS });
  return { solvedAt, result };
}

/** @param {Record<string, import('./constrained-problems.mjs').Problem>} problems */
async function solveAll(problems, target = 'all') {
  const runs = [];
  for (const problem of Object.values(problems)) runs.push(await solveConstrained(problem));
  const counts = runs.flatMap(({ solvedAt }) => solvedAt ?? []);
  return {
    solver: 'minimize',
    solved: `${counts.length} of ${runs.length}`,
    'to the minimum': median(counts),
    'to the end of the run': median(runs.map(({ result }) => result.nfev)),
    target,
    met: counts.length === runs.length && runs.every(({ result }) => result.success),
  };
}

function peerRows() {
  const lines = python(['constrained.py', slow ? 'SLSQP,COBYQA,COBYLA' : 'SLSQP'])?.matchAll(
    /^(\w+): (\d+)\/(\d+) solved, median ([\d.]+)/gm,
  );
  return Array.from(lines ?? [], ([, solver, solved, all, middle]) => ({
    solver,
    solved: `${solved} of ${all}`,
    'to the minimum': Number(middle),
  }));
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function constrainedTable() {
  const [problems, ours] = ['Hock and Schittkowski', await solveAll(peerSet, 'all, in 30')];
  return {
    title: 'Constraints that the loss returns: median evaluations',
    note: 'The minimum is reached within 1e-5 of its loss and 1e-6 of every constraint. The rest of a run confirms it. MADAM_BENCH_SLOW_PEERS=1 adds COBYQA and COBYLA.',
    rows: [
      { problems, ...ours, met: ours.met && ours['to the minimum'] <= 30 },
      ...peerRows().map((row) => ({ problems, ...row })),
      { problems: 'more from their book', ...(await solveAll(textbook)) },
      { problems: 'engineering designs', ...(await solveAll(designs)) },
    ],
  };
}
