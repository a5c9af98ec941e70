// What the suites need from outside the package: Python with the peers, and NIST's problems. See peers/README.md.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {{ name: string, model: string, starts: number[][], certified: number[], stderr: number[], rss: number,
 *   x: number[], x2?: number[], y: number[] }} Regression
 */

const here = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));
const nistFile = resolve(process.env.MADAM_NIST || here('../../shared/data/nist-nonlinear.json'));

/** The note of a table that is empty for want of NIST's problems. */
export const NIST_MISSING = "Skipped: NIST's problems are missing. bench/peers/README.md says where to get them.";

/** NIST's 27 nonlinear regressions, or none if they are missing. @returns {Regression[]} */
export const nistRegressions = () => (existsSync(nistFile) ? JSON.parse(readFileSync(nistFile, 'utf8')) : []);

/** A regression's model as a function. @param {string} model @returns {(b: ArrayLike<number>, x: number, x2?: number) => number} */
export function nistFunction(model) {
  const expression = model.replace(/b(\d)/g, (_, k) => `b[${k - 1}]`).replace(/exp|cos|sin|atan|PI/g, 'Math.$&');
  return /** @type {() => number} */ (new Function('b', 'x', 'x2', `return ${expression}`));
}

/** Its output goes to stderr, since stdout is for the tables. @param {string} program @param {string[]} args */
const succeeds = (program, args) => spawnSync(program, args, { stdio: ['ignore', 2, 2] }).status === 0;

/** The interpreter of a virtual environment that holds the peers, or null if there can be none. */
function install() {
  const [venv, requirements] = [here('../node_modules/.cache/madam-peers'), here('peers/requirements.txt')];
  const [system, own] = process.platform === 'win32' ? ['python', 'Scripts/python.exe'] : ['python3', 'bin/python'];
  const [interpreter, installed, wanted] = [join(venv, own), join(venv, 'installed.txt'), readFileSync(requirements)];
  if (existsSync(installed) && wanted.equals(readFileSync(installed))) return interpreter;

  console.error(`Installing the Python peers in ${venv}. This happens once.`);
  if (succeeds(system, ['-m', 'venv', venv]) && succeeds(interpreter, ['-m', 'pip', 'install', '-qr', requirements])) {
    writeFileSync(installed, wanted);
    return interpreter;
  }
  console.error(`Running without the peers: ${system} could not install them. See bench/peers/README.md.`);
  return null;
}

/** @type {string | null | undefined} */
let interpreter = process.env.MADAM_PYTHON || undefined;

/**
 * Runs a script of bench/peers, or one at an absolute path, and returns its output. If it cannot, it says why and
 * returns undefined, and the suite goes on without that peer.
 * @param {string[]} command the script and its arguments, such as `['curves.py', 'digits']`
 */
export function python([script, ...args]) {
  if (interpreter === undefined) interpreter = install();
  if (interpreter === null) return undefined;
  // Some machines pin OpenBLAS to an old kernel; a peer is timed at its best.
  const env = { ...process.env, MADAM_NIST: nistFile, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const path = resolve(here('peers'), script);
  const { status, stdout, stderr, error } = spawnSync(interpreter, ['-B', path, ...args], { encoding: 'utf8', env });
  if (status === 0) return stdout;
  console.error(`Running without ${script}: ${error?.message ?? stderr.trim().split('\n').at(-1)}`);
  return undefined;
}
