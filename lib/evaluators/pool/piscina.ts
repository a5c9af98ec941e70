import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Piscina } from 'piscina';
import { warn } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Setup, ShiftTask } from './protocol.js';

export type Threads = Piscina<ShiftTask, Failure | undefined>;

const LOADER_FLAG = /^(--import|--require|-r|--loader|--experimental-loader|--conditions|-C)(=|$)/;
const LANGUAGE_FLAG = /^--(enable-source-maps|no-warnings|experimental-(strip|transform)-types)$/;

/**
 * Threads inherit Node's flags, but `--input-type` can stop them from loading a file. A list of our own may not have
 * flags that belong to the whole process, so it keeps just those that affect how the loss is loaded.
 */
function threadFlags(flags: string[]): string[] | undefined {
  if (!flags.some((flag) => flag.startsWith('--input-type'))) return undefined;
  const takesValue = (flag = ''): boolean => LOADER_FLAG.test(flag) && !flag.includes('=');
  return flags.filter((flag, i) => LOADER_FLAG.test(flag) || LANGUAGE_FLAG.test(flag) || takesValue(flags[i - 1]));
}

/** V8 has one set of flags for the process, and these come before a thread's own limit. */
const HEAP_FLAG = /(?<=^|[\s"])--max[-_](old[-_]space|heap)[-_]size[\w-]*(?==0*[1-9])/;

function warnIfOverruled(heapLimit: number): void {
  const flag = HEAP_FLAG.exec([...process.execArgv, process.env.NODE_OPTIONS].join(' '))?.[0];
  if (flag)
    warn(`The heapLimit of ${heapLimit} MB has no effect: Node.js was given ${flag}, which holds for every thread.`);
}

export function startThreads(setup: Setup, count: number, heapLimit?: number): Threads {
  const filename = typeof __dirname === 'string' ? join(__dirname, 'thread.js') : '';
  if (!existsSync(filename)) {
    throw new Error(
      'LossPool cannot find the file that its threads run, which happens when madam-opt is bundled. ' +
        'Mark madam-opt as external (for esbuild, --external:madam-opt) and install it beside the bundle',
    );
  }
  if (heapLimit !== undefined) warnIfOverruled(heapLimit);
  // Loaded this way, Piscina costs nothing until a pool is made, and a bundler does not stumble on its native part.
  const piscina = createRequire(filename)('piscina') as { Piscina: typeof Piscina };
  return new piscina.Piscina({
    filename,
    workerData: setup,
    minThreads: count,
    maxThreads: count,
    // Otherwise an idle thread is frozen, with the loss's timers, sockets and output.
    atomics: 'disabled',
    recordTiming: false,
    execArgv: threadFlags(process.execArgv),
    resourceLimits: heapLimit === undefined ? undefined : { maxOldGenerationSizeMb: heapLimit },
  });
}
