// The madam command as a user runs it: a new process each time, timed from outside.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Random } from '../../dist/support/random.js';
import { python } from '../peers.mjs';

const local = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));

const [ROWS, COLUMNS] = [1_000_000, 20];

/** Two copies of the numbers, and Node itself. */
const MOST_MEGABYTES = 410;

const LYNX_HARE_MINIMUM = 2.018661;

/** @param {string[]} args */
function madam(...args) {
  const began = performance.now();
  const command = ['--require', local('peak.cjs'), local('../../dist/cli/main.js'), ...args, '--json'];
  const { status, output } = spawnSync(process.execPath, command, { encoding: 'utf8', stdio: Array(4).fill('pipe') });
  if (status !== 0) throw new Error(`madam ${args.join(' ')} failed: ${output[2]}`);
  const seconds = (performance.now() - began) / 1000;
  return { result: JSON.parse(String(output[1])), seconds, megabytes: Number(output[3]) / 1e6 };
}

/**
 * Writes a table in which y is 1·x1 + 2·x2 + ..., with a little noise.
 * @param {string} file
 * @param {(cells: string[]) => string} spell
 */
function writeTable(file, spell) {
  const random = new Random(1);
  const names = Array.from({ length: COLUMNS - 1 }, (_, j) => `x${j + 1}`);
  const row = () => {
    const x = names.map(() => Math.round(2e8 * random.uniform() - 1e8) / 1e6);
    const y = x.reduce((sum, value, j) => sum + (j + 1) * value, random.normal());
    return `${spell([...x.map(String), y.toFixed(6)])}\n`;
  };
  writeFileSync(file, `${spell([...names, 'y'])}\n`);
  // One stretch of rows is repeated, since making them all would take longer than the runs.
  const stretch = Array.from({ length: ROWS / 20 }, row).join('');
  for (let k = 0; k < 20; k++) appendFileSync(file, stretch);
}

/** @type {{ cells: string, spell: (cells: string[]) => string, least: number }[]} */
const SPELLINGS = [
  { cells: 'plain', spell: (cells) => cells.join(), least: 1 },
  { cells: 'quoted', spell: (cells) => `"${cells.join('","')}"`, least: 0.5 },
];

/** @param {number[]} coefficients */
const areRight = (coefficients) => coefficients.every((c, j) => Math.abs(c - j - 1) < 1e-3);

/** @param {string} file @param {string[]} flags */
function fit(file, ...flags) {
  const run = madam('fit', file, '--target', 'y', ...flags);
  const right = run.result.rows === ROWS && areRight(Object.values(run.result.coefficients));
  if (!right) throw new Error(`madam fit gave a wrong answer: ${JSON.stringify(run.result)}`);
  return run;
}

/** @param {string} file @returns {number | undefined} */
function pandasSeconds(file) {
  const peer = JSON.parse(python(['tables.py', file]) ?? 'null');
  if (peer && !areRight(peer.coefficients)) throw new Error('pandas and NumPy gave a wrong answer');
  return peer?.seconds;
}

/** @param {string} folder */
function fitRows(folder) {
  const file = join(folder, 'table.csv');
  return SPELLINGS.map(({ cells, spell, least }) => {
    writeTable(file, spell);
    // Each side has two turns, since the first may find the memory cold.
    const turns = [0, 1].map(() => ({ ours: fit(file), theirs: pandasSeconds(file) ?? NaN }));
    const seconds = Math.min(...turns.map(({ ours }) => ours.seconds));
    const theirs = Math.min(...turns.map((turn) => turn.theirs)) || undefined;
    const reported = fit(file, '--report', join(folder, 'fit.html'));
    return {
      cells,
      'file, MB': statSync(file).size / 1e6,
      seconds,
      'pandas, seconds': theirs,
      speedup: theirs && theirs / seconds,
      'peak, MB': turns[0].ours.megabytes,
      'with --report, MB': reported.megabytes,
      target: `≥ ${least}; ≤ ${MOST_MEGABYTES} MB`,
      met: theirs && theirs / seconds >= least && reported.megabytes <= MOST_MEGABYTES,
    };
  });
}

function demoRows() {
  const { result, seconds } = madam('demo');
  return Object.entries({ leastSquares: result, Madam: result.madam }).map(([method, { fun, nfev }]) => ({
    method,
    evaluations: nfev,
    'above the minimum, %': 100 * (fun / LYNX_HARE_MINIMUM - 1),
    'whole demo, seconds': seconds,
    target: 'within 1%, under 20 s',
    met: fun < 1.01 * LYNX_HARE_MINIMUM && seconds < 20,
  }));
}

/** @returns {Promise<import('../table.mjs').Table[]>} */
export default async function suite() {
  const folder = mkdtempSync(join(tmpdir(), 'madam-'));
  try {
    const note =
      "The better of two runs. Ours is the whole process; the peer's is pandas' read_csv and NumPy's lstsq, without " +
      "Python's start or the imports.";
    return [
      { title: `madam fit on ${ROWS.toLocaleString('en')} rows of ${COLUMNS} columns`, note, rows: fitRows(folder) },
      { title: 'madam demo', rows: demoRows() },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
