import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * For `describe.skipIf(lacks(...))`: says aloud what is missing. Under `.ci/run` nothing may be missing.
 */
export function lacks(what, present) {
  if (present) return false;
  if (process.env.MADAM_NO_SKIPS) throw new Error(`${what} is missing, and no test may skip here`);
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return true;
}

export const sharedData = (name = '') => fileURLToPath(new URL(`../../../shared/data/${name}`, import.meta.url));

export const lacksSharedData = () => lacks('../shared/data', existsSync(sharedData()));

/** The full path of a program on the PATH, if it is there. */
export const which = (program) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
