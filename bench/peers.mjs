// Python with the peers, installed when a suite first needs it. See peers/README.md.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Whether to add the rows that take long and have no target, most of which are peers'. */
export const slow = Boolean(process.env.MADAM_BENCH_SLOW_PEERS);

const here = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));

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

// Some machines pin OpenBLAS to an old kernel; a peer is timed at its best.
const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

/** @param {string[]} command @param {string} [other] @returns {[program: string, args: string[]] | null} */
function invocation([script, ...args], other) {
  if (other) return [other, ['-B', resolve(here('peers'), script), ...args]];
  if (interpreter === undefined) interpreter = install();
  return interpreter === null ? null : [interpreter, ['-B', resolve(here('peers'), script), ...args]];
}

/** @param {string[]} command @param {Error | undefined} error @param {string | null} stderr */
function goWithout([script], error, stderr) {
  console.error(`Running without ${script}: ${stderr?.trim().split('\n').at(-1) || error?.message}`);
  return undefined;
}

/**
 * Runs a script of bench/peers, or one at an absolute path, and returns its output. If it cannot, it says why and
 * returns undefined, and the suite goes on without that peer.
 * @param {string[]} command the script and its arguments, such as `['curves.py', 'digits']`
 * @param {string} [other] an interpreter to use in place of the usual one
 */
export function python(command, other) {
  const call = invocation(command, other);
  if (!call) return undefined;
  const { status, stdout, stderr, error } = spawnSync(...call, { encoding: 'utf8', env });
  return status === 0 ? stdout : goWithout(command, error, stderr);
}

/**
 * The same, beside other work. It is for scripts that count evaluations and time nothing.
 * @param {string[]} command
 * @returns {Promise<string | undefined>}
 */
export function pythonAside(command) {
  const call = invocation(command);
  return new Promise((settle) => {
    if (!call) settle(undefined);
    else
      execFile(...call, { env }, (error, stdout, stderr) => settle(error ? goWithout(command, error, stderr) : stdout));
  });
}
