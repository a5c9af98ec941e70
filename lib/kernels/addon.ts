import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import nodeGypBuild from 'node-gyp-build';
import { integer, oneOf } from '../arguments/checks.js';
import { messageOf } from '../arguments/errors.js';
import { usableCores } from '../support/cores.js';
import type { Addon } from './types.js';

const packageRoot = (): string => dirname(dirname(__dirname));

/** Until a package's scripts are approved, npm 12 reports a rebuild as a success and builds nothing. */
const REBUILD = `Install Python 3 and a C++17 compiler, then run these in your project:
  npm install-scripts approve madam-opt    # only with npm 12 or later
  npm rebuild madam-opt --ignore-scripts=false
After a global install, run this instead:
  npm rebuild madam-opt --global --ignore-scripts=false --allow-scripts=madam-opt
After an install from Git, run this instead, which runs the script of this package alone:
  npm rebuild madam-opt --dangerously-allow-all-scripts --ignore-scripts=false`;

function loadFailure(cause: unknown): Error {
  const installed = typeof __dirname === 'string' && existsSync(join(packageRoot(), 'native', 'sources.txt'));
  const advice = installed
    ? REBUILD
    : 'The package seems to be inside a bundle. Mark it as external, as in: esbuild --external:madam-opt';
  const platform = `${process.platform}-${process.arch} with Node ${process.versions.node}`;
  return new Error(`madam-opt could not load its native addon on ${platform}.\n${messageOf(cause).trim()}\n${advice}`, {
    cause,
  });
}

/** The most kernel threads that `MADAM_THREADS` allows. */
export function threadCap(): number {
  const cap = process.env.MADAM_THREADS;
  if (!cap) return Infinity;
  return integer(1)(Number.isNaN(Number(cap)) ? cap : Number(cap), 'MADAM_THREADS');
}

/** Settings hold for the whole process, so only the first thread to load the addon makes them. */
function configure(native: Addon): void {
  if (native.getThreads() > 0) return;
  const forced = process.env.MADAM_SIMD?.trim().toLowerCase();
  if (forced) {
    const level = oneOf('avx512', 'avx2', 'sse2', 'neon', 'scalar')(forced, 'MADAM_SIMD');
    if (native.levels.includes(level)) native.setSimd(level);
  }
  native.setThreads(Math.min(usableCores(), threadCap(), native.maxThreads));
}

function load(): { native: Addon; binary: string } {
  try {
    return { native: nodeGypBuild(packageRoot()) as Addon, binary: nodeGypBuild.path(packageRoot()) };
  } catch (cause) {
    throw loadFailure(cause);
  }
}

let loaded: ReturnType<typeof load> | undefined;

/** Loads on first use, so that a failure can be caught, and threads that only evaluate a loss never pay for it. */
function ready(): ReturnType<typeof load> {
  if (loaded) return loaded;
  const fresh = load();
  configure(fresh.native);
  return (loaded = fresh);
}

export const addon = (): Addon => ready().native;
export const addonPath = (): string => ready().binary;
