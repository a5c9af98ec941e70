import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/**
 * A file in the reference material beside the checkout, which may be absent.
 * @param {string} path
 */
export const shared = (path) => fileURLToPath(new URL(`../../shared/${path}`, import.meta.url));

/** Why the Python peers cannot run, once that is known. @type {string | undefined} */
let trouble;

/**
 * Runs Python with the peers installed, and returns its output. Without it, says so once and returns undefined.
 * @param {string[]} args
 */
export function python(args) {
  if (trouble) return undefined;
  const launcher = shared('peers/python');
  if (existsSync(launcher)) {
    // Some machines pin OpenBLAS to an old kernel; a peer is timed at its best.
    const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
    const { status, stdout, stderr } = spawnSync('bash', [launcher, ...args], { encoding: 'utf8', env });
    if (status === 0) return stdout;
    trouble = stderr?.trim().split('\n').at(-1) || 'it did not run';
  } else {
    trouble = '../shared/peers/python is missing';
  }
  console.error(`Running without the Python peers: ${trouble}`);
  return undefined;
}
