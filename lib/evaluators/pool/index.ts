import { resolve } from 'node:path';
import * as check from '../../arguments/checks.js';
import { parseOptions } from '../../arguments/options.js';
import { usableCores } from '../../support/cores.js';
import { failureOptions, ManagedEvaluator } from '../managed.js';
import type { FailureOptions } from '../managed.js';
import type * as Threads from './dispatcher.js';
import { shared } from './sharing.js';

/** Options of a {@link LossPool}. */
export interface LossPoolOptions extends FailureOptions {
  /**
   * The ES module or CommonJS file that exports the loss as `(theta, data, batch) => result`, which may be async: a
   * file URL, or a path from the working directory.
   */
  module: string | URL;
  /** The export to call. Default: the default export. */
  name?: string;
  /**
   * The loss's second argument, copied when the pool is made. Typed arrays in it, at any depth of arrays, maps and
   * plain objects, are shared by the threads, so the loss should only read them.
   */
  data?: unknown;
  /** Default: the cores that this process may use. */
  threads?: number;
  /** The most JavaScript heap that a thread may use, in megabytes. `--max-old-space-size` overrules it. Default: Node's own. */
  heapLimit?: number;
}

const poolOptions = {
  module: check.path,
  name: check.text,
  data: check.anything,
  threads: check.integer(1, 1024),
  heapLimit: check.integer(16),
  ...failureOptions,
};

/**
 * Evaluates a JavaScript loss on worker threads, with the same bits as on this one. It outlives a loss that throws,
 * hangs, exits or runs out of memory, and an idle pool does not keep the process alive.
 *
 * @example
 * ```js
 * const pool = new LossPool({ module: new URL('./model.mjs', import.meta.url), data, timeout: 5000 });
 * const result = await minimize(pool, [1, 2]);
 * await pool.close();
 * ```
 */
export class LossPool extends ManagedEvaluator {
  constructor(options: LossPoolOptions) {
    const parsed = parseOptions(poolOptions, options);
    const setup = {
      module: resolve(check.path(parsed.module, 'module')),
      name: parsed.name,
      bell: new Int32Array(new SharedArrayBuffer(4)),
      data: shared(parsed.data, 'data'),
    };
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a program that makes a pool pays to load this
    const { Dispatcher } = require('./dispatcher.js') as typeof Threads;
    super('LossPool', new Dispatcher(setup, parsed.threads ?? usableCores(), parsed.heapLimit), parsed);
  }
}
