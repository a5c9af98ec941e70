import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { NIST_MISSING } from '../nist.mjs';
import { pythonAside } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { regressions } from './nist.mjs';
import { families, nist } from './problems.mjs';
import { solve, watched } from './solve.mjs';

/** @typedef {import('../table.mjs').Table} Table */
/** @typedef {import('./problems.mjs').Problem} Problem */

/** The budgets of peers/curves.py. */
const BUDGET = { exact: 10_000, noisy: 1000 };

/** @param {(number | undefined)[]} counts For each case, the evaluations until it was solved. */
function tally(counts) {
  const solved = counts.filter((count) => count !== undefined);
  return { solved: solved.length, median: median(solved), text: `${solved.length} (${median(solved) || '-'})` };
}

/** @param {Problem[]} problems @param {number} maxEvaluations */
async function solveAll(problems, maxEvaluations, width = 1) {
  const runs = [];
  for (const problem of problems) runs.push(await solve(problem, { maxEvaluations }, width));
  return runs;
}

/**
 * Its model takes the parameters and then one x at a time, so each call with parameters counts as one evaluation. Its
 * default difference of 0.1 suits few problems, so it gets one of a millionth of each start.
 * @param {Problem} problem @param {number} budget
 */
function byMlLevenberg(problem, budget) {
  const { residuals, progress } = watched(problem);
  const x = problem.residuals(Float64Array.from(problem.x0)).map((_, i) => i);
  const model = (/** @type {number[]} */ parameters) => {
    if (progress.reached || progress.rounds >= budget) throw new Error('finished');
    const values = residuals(Float64Array.from(parameters));
    return (/** @type {number} */ i) => values[i];
  };
  const gradientDifference = problem.x0.map((value) => 1e-6 * Math.abs(value));
  const options = { initialValues: problem.x0, gradientDifference, maxIterations: budget, errorTolerance: 0 };
  try {
    levenbergMarquardt({ x, y: x.map(() => 0) }, model, options);
  } catch {
    // It has no other way to be stopped, and it throws by itself on a singular matrix.
  }
  return progress.reached;
}

/** @returns {Promise<Table[]>} */
async function onNist() {
  const title = "Least squares on NIST's 54 cases";
  const cases = regressions();
  if (cases.length === 0) return [{ title, note: NIST_MISSING, rows: [] }];
  const theirs = [['evaluations', 'trf'], ['cost'], ['digits']].map((args) => pythonAside(['curves.py', ...args]));
  const noisy = () => nist({ noise: 1e-3 });
  const runs = await solveAll(nist(), BUDGET.exact);
  const exact = tally(runs.map(({ reached }) => reached));
  const blurred = tally((await solveAll(noisy(), BUDGET.noisy)).map(({ reached }) => reached));
  const wide = median((await solveAll(nist(), BUDGET.exact, 16)).map(({ rounds }) => rounds));
  const total = median(runs.map(({ rounds }) => rounds));
  /** @type {(ours: 'x' | 'stderr', theirs: 'certified' | 'stderr', tolerance: number) => number} */
  const agreeing = (ours, theirs, tolerance) =>
    cases.filter((known, k) => known[theirs].every((v, j) => Math.abs(runs[k].result[ours][j] / v - 1) <= tolerance))
      .length;
  const digits = [agreeing('x', 'certified', 1e-6), agreeing('stderr', 'stderr', 1e-4)];

  const peers = (await Promise.all(theirs)).join('');
  const scipy = (/** @type {RegExp} */ pattern) => pattern.exec(peers)?.[1].replaceAll(/\/54|\.0\b/g, '');
  const rows = [
    {
      work: 'solved (median evaluations)',
      leastSquares: exact.text,
      SciPy: scipy(/trf, exact: (.*)/),
      'ml-levenberg-marquardt': tally(nist().map((problem) => byMlLevenberg(problem, BUDGET.exact))).text,
      target: '54 (25 or less)',
      met: exact.solved === 54 && exact.median <= 25,
    },
    {
      work: 'the same, with 0.1% noise in the model',
      leastSquares: blurred.text,
      SciPy: scipy(/trf, noisy: (.*)/),
      'ml-levenberg-marquardt': tally(noisy().map((problem) => byMlLevenberg(problem, BUDGET.noisy))).text,
      target: '49 (20 or less)',
      met: blurred.solved >= 49 && blurred.median <= 20,
    },
    {
      work: 'median evaluations until the end',
      leastSquares: String(total),
      SciPy: scipy(/end: (.*)/),
      target: '60 or less',
      met: total <= 60,
    },
    { work: 'median rounds until the end, 16 evaluations wide', leastSquares: String(wide) },
    {
      work: 'parameters right to 6 digits',
      leastSquares: digits[0],
      SciPy: scipy(/parameters (\d+)/),
      target: 52,
      met: digits[0] >= 52,
    },
    {
      work: 'standard errors right to 4 digits',
      leastSquares: digits[1],
      SciPy: scipy(/errors (\d+)/),
      target: 50,
      met: digits[1] >= 50,
    },
  ];
  return [
    {
      title,
      note: 'No solver is given a Jacobian. The digits are at the defaults, and those of SciPy are by curve_fit.',
      rows,
    },
  ];
}

/** @returns {Promise<Table>} */
async function onOthers() {
  const rows = [];
  for (const [family, make] of Object.entries(families)) {
    const runs = await solveAll(make(), BUDGET.noisy);
    rows.push({
      problems: family,
      cases: runs.length,
      'solved (median evaluations)': tally(runs.map(({ reached }) => reached)).text,
      'until the end': String(median(runs.map(({ rounds }) => rounds))),
    });
  }
  return {
    title: 'leastSquares on other problems',
    note: 'Each run has 1,000 evaluations.',
    rows,
  };
}

// Nothing here is timed, so the peers' processes run beside our own searches.
export default async () => (await Promise.all([onNist(), onOthers()])).flat();
