// The madam command as a user runs it: a new process each time, timed from outside.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Random } from '../../dist/support/random.js';

const local = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));

const COLUMNS = 20;
const LYNX_HARE_MINIMUM = 2.018661;

/** @param {string[]} args */
function madam(...args) {
  const began = performance.now();
  const command = ['--require', local('peak.cjs'), local('../../dist/cli/main.js'), ...args, '--json'];
  const { status, output } = spawnSync(process.execPath, command, { encoding: 'utf8', stdio: Array(4).fill('pipe') });
  if (status !== 0) throw new Error(`madam ${args.join(' ')} failed: ${output[2]}`);
  const seconds = (performance.now() - began) / 1000;
  return { result: JSON.parse(String(output[1])), seconds, megabytes: (Number(output[3]) * 1024) / 1e6 };
}

/**
 * Writes a table in which y is 1·x1 + 2·x2 + ..., with a little noise.
 * @param {string} file
 * @param {number} rows
 * @param {(cells: string[]) => string} spell
 */
function writeTable(file, rows, spell) {
  const random = new Random(1);
  const names = Array.from({ length: COLUMNS - 1 }, (_, j) => `x${j + 1}`);
  const row = () => {
    const x = names.map(() => Math.round(2e8 * random.uniform() - 1e8) / 1e6);
    const y = x.reduce((sum, value, j) => sum + (j + 1) * value, random.normal());
    return `${spell([...x.map(String), y.toFixed(6)])}\n`;
  };
  writeFileSync(file, `${spell([...names, 'y'])}\n`);
  for (let done = 0; done < rows; done += 10_000) appendFileSync(file, Array.from({ length: 10_000 }, row).join(''));
}

/** @type {Record<string, (cells: string[]) => string>} */
const SPELLINGS = { plain: (cells) => cells.join(), quoted: (cells) => `"${cells.join('","')}"` };

/** @param {string} folder */
function fitRows(folder) {
  const file = join(folder, 'table.csv');
  return Object.entries(SPELLINGS).flatMap(([cells, spell]) => {
    const runs = [250_000, 1_000_000].map((rows) => {
      writeTable(file, rows, spell);
      const { result, seconds, megabytes } = madam('fit', file, '--target', 'y', '--report', join(folder, 'fit.html'));
      const right =
        result.rows === rows && Object.values(result.coefficients).every((c, j) => Math.abs(c - j - 1) < 1e-3);
      if (!right) throw new Error(`madam fit gave a wrong answer: ${JSON.stringify(result)}`);
      return { cells, rows, 'file, MB': statSync(file).size / 1e6, seconds, 'peak, MB': megabytes };
    });
    const [small, large] = runs;
    const growth = large.seconds / small.seconds;
    const met = large['peak, MB'] < 600 && growth < 5;
    return [small, { ...large, growth, target: 'under 600 MB; growth under 5', met }];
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
    const note = 'With --report. Growth is the time for 1,000,000 rows over that for 250,000, so 4 is in step.';
    return [
      { title: `madam fit on ${COLUMNS} columns`, note, rows: fitRows(folder) },
      { title: 'madam demo', rows: demoRows() },
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
