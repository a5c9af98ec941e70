import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { python } from '../peers.mjs';
import { median } from '../statistics.mjs';
import { crossValidation, standardErrors } from './choices.mjs';
import { COLS, generate, ROWS } from './problem.mjs';

/** The peer's fits take up to seconds each, and vary little. */
const REPEATS = { ours: 5, theirs: 3 };
const METHODS = [
  { peer: 'LinearRegression', l1: 0, target: 2 },
  { peer: 'Lasso', l1: 0.01, target: 1 },
];

const here = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));

/**
 * @param {string} file
 * @param {string} columns
 * @param {(typeof METHODS)[number]} method
 */
function compare(file, columns, { peer, l1, target }) {
  const args = (/** @type {number} */ repeats) => [file, l1, repeats, ROWS, COLS].map(String);
  const ours = JSON.parse(
    execFileSync(process.execPath, [here('measure.mjs'), ...args(REPEATS.ours)], { encoding: 'utf8' }),
  );
  const theirs = JSON.parse(python(['linear.py', ...args(REPEATS.theirs)]) ?? 'null');
  const speedup = theirs && median(theirs.times) / median(ours.times);
  const excess = theirs && theirs.objective / ours.objective - 1;
  const later = median(ours.times.slice(1));
  return {
    first: {
      columns,
      l1,
      'first, ms': ours.times[0],
      'later, ms': later,
      'after a pause, ms': ours.rested,
      'first over later': ours.times[0] / later,
      target: '≤ 1.5',
      met: ours.times[0] <= 1.5 * later,
    },
    speed: {
      columns,
      peer,
      'fit, ms': median(ours.times),
      'peer, ms': theirs && median(theirs.times),
      "peer's excess objective": excess?.toExponential(0),
      speedup,
      target: `≥ ${target}`,
      met: theirs && ours.converged && excess > -1e-10 && speedup >= target,
    },
    cost: {
      columns,
      l1,
      'extra copies': ours.copies,
      'latest timer, ms': ours.late,
      target: '1 copy (+5% scratch), ≤ 50 ms',
      met: ours.copies <= 1.05 && ours.late <= 50,
    },
  };
}

/** @returns {Promise<import('../table.mjs').Table[]>} */
export default async function () {
  const folder = mkdtempSync(join(tmpdir(), 'madam-bench-'));
  try {
    const file = join(folder, 'numbers');
    const results = ['standard', 'raw'].flatMap((columns) => {
      writeFileSync(file, generate(columns === 'raw'));
      return METHODS.map((method) => compare(file, columns, method));
    });
    return [
      {
        title: `fit beside scikit-learn, ${ROWS.toLocaleString('en')} × ${COLS}`,
        note:
          `Medians of ${REPEATS.ours}, and of ${REPEATS.theirs} for the peer. ` +
          'Raw columns are correlated, have offsets, and differ in scale by a million. ' +
          "scikit-learn runs with its defaults, and fit's objective must be as low as the one that it reaches.",
        rows: results.map(({ speed }) => speed),
      },
      {
        title: 'Memory and timers during those fits',
        note: 'Copies are the growth of peak resident memory, over the size of A and b.',
        rows: results.map(({ cost }) => cost),
      },
      {
        title: "A process's first fit",
        note: 'The later fits follow at once, and get the memory that the last one freed. MADAM_BENCH_SLOW_PEERS=1 adds one after a pause of 3 seconds.',
        rows: results.map(({ first }) => first),
      },
      await crossValidation(file),
      await standardErrors(),
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
