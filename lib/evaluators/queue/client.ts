import * as check from '../../arguments/checks.js';
import type { Call } from '../call.js';
import { failureOptions, ManagedEvaluator } from '../managed.js';
import type { Backend, FailureOptions } from '../managed.js';
import type { QueueOptions } from './options.js';
import { parseQueueOptions } from './options.js';
import { libraries } from './redis.js';
import type { Server } from './redis.js';
import { Session } from './session.js';

/** Options of a {@link QueueLoss}. */
export interface QueueLossOptions extends QueueOptions, FailureOptions {
  /**
   * How many points the workers evaluate at once, all told. It limits nothing: `minimize` sizes its batches by it, and
   * it is not measured so that a run does not depend on who happens to be connected. Default: 8.
   */
  concurrency?: number;
}

/** How long connections stay open with nothing to do, in milliseconds. Closing them lets the process end. */
const IDLE = 1000;

/** Keeps a session open while there are calls. */
class Sessions implements Backend {
  readonly #server: Server;
  readonly #name: string;
  readonly #closing = new Set<Promise<void>>();
  #session?: Session;
  #pending = 0;
  #idle?: NodeJS.Timeout;

  constructor(
    server: Server,
    name: string,
    readonly concurrency: number,
  ) {
    this.#server = server;
    this.#name = name;
  }

  start(call: Call): void {
    clearTimeout(this.#idle);
    this.#pending++;
    const done = (): void => {
      if (--this.#pending === 0 && this.#session) this.#idle = setTimeout(() => this.#hangUp(), IDLE);
    };
    call.result.then(done, done);
    (this.#session ??= this.#open()).add(call);
  }

  async close(): Promise<void> {
    this.#hangUp();
    await Promise.all(this.#closing);
  }

  #open(): Session {
    const session = new Session(this.#server, this.#name);
    session.ready.catch(() => this.#session === session && this.#hangUp());
    return session;
  }

  #hangUp(): void {
    clearTimeout(this.#idle);
    const closing = this.#session?.close().finally(() => closing && this.#closing.delete(closing));
    if (closing) this.#closing.add(closing);
    this.#session = undefined;
  }
}

const queueLossOptions = { concurrency: check.integer(1), ...failureOptions };

/**
 * Sends each point through Redis to whichever {@link serveLoss} worker is free. It connects at its first call, which
 * rejects within seconds if Redis cannot be reached. From then on it waits, with a warning, for Redis or for workers.
 *
 * @example
 * ```js
 * const queue = new QueueLoss({ redis: 'redis://127.0.0.1:6379', queue: 'calibration' });
 * const result = await minimize(queue, [1, 2]);
 * await queue.close();
 * ```
 */
export class QueueLoss extends ManagedEvaluator {
  constructor(options: QueueLossOptions) {
    const parsed = parseQueueOptions(queueLossOptions, options);
    libraries();
    super('QueueLoss', new Sessions(parsed.redis, parsed.queue, parsed.concurrency ?? 8), parsed);
  }
}
