// What a fit's statistics cost: the cross-validated penalty, and the standard errors.
import { writeFileSync } from 'node:fs';
import { fit } from 'madam-opt';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { COLS, generate, split } from './problem.mjs';

const ROWS = 20_000;
const REPEATS = 5;

/** A ridge this faint is solved by the very steps of least squares, but is given no errors. */
const NO_ERRORS = { l2: 1e-30 };

/**
 * The median milliseconds under each set of options. They take turns, so that a slow spell of the machine hits all.
 * @param {ReturnType<typeof split>} problem
 * @param {import('madam-opt').FitOptions[]} choices
 */
async function timesOf({ A, b }, choices, repeats = REPEATS) {
  /** @type {number[][]} */
  const times = choices.map(() => []);
  for (let round = 0; round < repeats; round++) {
    for (const [k, options] of choices.entries()) {
      const start = performance.now();
      await fit(A, b, options);
      times[k].push(performance.now() - start);
    }
  }
  return times.map(median);
}

/** @param {string} file @returns {Promise<import('../table.mjs').Table>} */
export async function crossValidation(file) {
  const rows = [];
  for (const columns of ['standard', 'raw']) {
    const numbers = generate(columns === 'raw', ROWS);
    writeFileSync(file, numbers);
    const { A, b } = split(numbers);
    const { l1 } = await fit(A, b, { l1: 'auto' });
    const [ours] = await timesOf({ A, b }, [{ l1: 'auto' }]);
    const theirs = JSON.parse(python(['lasso_path.py', file, ...[REPEATS, ROWS, COLS].map(String)]) ?? 'null');
    const speedup = theirs && median(theirs.times) / ours;
    rows.push({
      columns,
      'fit, ms': ours,
      'LassoCV, ms': theirs && median(theirs.times),
      speedup,
      l1,
      "LassoCV's": theirs?.l1,
      target: '≥ 3, the same penalty',
      met: theirs && speedup >= 3 && Math.abs(l1 / theirs.l1 - 1) < 1e-9,
    });
  }
  const title = `l1: 'auto' beside scikit-learn, ${ROWS.toLocaleString('en')} × ${COLS}`;
  return { title, note: `Medians of ${REPEATS}. Both use five folds and the same 100 penalties.`, rows };
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function standardErrors() {
  const rows = [];
  for (const count of [1000, ROWS]) {
    const [withErrors, without] = await timesOf(split(generate(false, count)), [{}, NO_ERRORS], 5 * REPEATS);
    const ratio = withErrors / without;
    rows.push({
      rows: count,
      'with, ms': withErrors,
      'without, ms': without,
      ratio,
      target: '≤ 1.2',
      met: ratio <= 1.2,
    });
  }
  const note = `Medians of ${5 * REPEATS}. The fit without them is a ridge of ${NO_ERRORS.l2}, which takes the same steps.`;
  return { title: `The cost of standard errors, ${COLS} columns`, note, rows };
}
