import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMQ from 'bullmq';
import type { Redis } from 'ioredis';
import { codeOf, messageOf } from '../../arguments/errors.js';

/** How long a first connection may take, in milliseconds. It is retried meanwhile, since Redis may be starting too. */
const FIRST_CONTACT = 3000;

/** How long a Redis that does not answer may hold up a `close()`, in milliseconds. */
const FAREWELL = 1000;

/** The optional peer dependencies. */
export function libraries(): { bullmq: typeof BullMQ; Redis: typeof Redis } {
  try {
    const load = createRequire(__filename);
    return { bullmq: load('bullmq') as typeof BullMQ, Redis: (load('ioredis') as { Redis: typeof Redis }).Redis };
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    throw new Error('madam-opt/bullmq needs two more packages: npm install bullmq ioredis', { cause: error });
  }
}

/** A Redis server. Its URL may hold a password, so no message, not even about a wrong argument, may quote it. */
export class Server {
  readonly #url: URL;
  readonly #secrets: string[];

  constructor(value: unknown, name: string) {
    const wanted = `${name} must be a URL such as redis://user:password@host:6379/0, or rediss:// for TLS`;
    if (typeof value !== 'string' && !(value instanceof URL)) throw new TypeError(`${wanted}, got ${typeof value}`);
    try {
      const url = (this.#url = new URL(value));
      // A bare /, ? or # in a password pushes the rest of it into the other parts.
      const sound = /^(\/\d*)?$/.test(url.pathname) && !`${url.search}${url.hash}`.includes('@');
      if (!sound || !/^rediss?:$/.test(url.protocol) || !url.hostname) throw new RangeError();
      decodeURIComponent(url.username);
      this.#secrets = [url.password, decodeURIComponent(url.password), url.searchParams.get('password') ?? ''];
    } catch {
      throw new RangeError(`${wanted}. Percent-encode any of / ? # % in the password`);
    }
  }

  get label(): string {
    return `Redis at ${this.#url.host}`;
  }

  /** An error's message. The error itself is never passed on: it can carry the command that logged in. */
  explain(error: unknown): string {
    const message = messageOf(error) || String(codeOf(error));
    return this.#secrets.reduce((text, secret) => (secret ? text.replaceAll(secret, '***') : text), message);
  }

  /** A connection that comes back by itself for ever, and holds its commands meanwhile. */
  connect(): Redis {
    const client = new (libraries().Redis)(this.#url.href, {
      maxRetriesPerRequest: null,
      retryStrategy: (attempt) => Math.min(50 * attempt, 500),
      disconnectTimeout: 100,
    });
    return client.on('error', () => undefined);
  }

  /** Waits for a new connection to work, and says why if it is turned away or takes too long. */
  reach(client: Redis): Promise<void> {
    return new Promise((resolve, reject) => {
      let reason = 'it did not answer';
      const finish = (ready: boolean): void => {
        clearInterval(timer);
        client.off('ready', onReady).off('error', onError).off('end', onEnd);
        if (ready) resolve();
        else reject(new Error(`cannot connect to ${this.label}: ${reason}`));
      };
      const onReady = (): void => finish(true);
      const onEnd = (): void => finish(false);
      const onError = (error: Error): void => {
        reason = this.explain(error);
        if (error.name === 'ReplyError') finish(false);
      };
      // Counted in ticks, so that time for which this thread is busy is not held against Redis.
      let ticks = FIRST_CONTACT / 100;
      const timer = setInterval(() => --ticks === 0 && finish(false), 100);
      client.on('ready', onReady).on('error', onError).on('end', onEnd);
    });
  }
}

/** Waits for last words to Redis, but not for ever, and whether or not they succeed. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, sleep(FAREWELL, undefined, { signal: done.signal })]).catch(() => undefined);
  done.abort();
}
