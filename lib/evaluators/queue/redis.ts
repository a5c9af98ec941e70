import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMQ from 'bullmq';
import type { Redis } from 'ioredis';
import { codeOf, messageOf } from '../../arguments/errors.js';
import { warn } from '../failure.js';
import { toAddress } from './address.js';
import type { ServerAddress } from './address.js';
import { keepAlive } from './heartbeat.js';
import { timing } from './timing.js';

/**
 * How long a first connection may take in milliseconds, unless `connectTimeout` is longer. It is retried meanwhile, since
 * Redis may be starting too.
 */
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

const isTlsError = (error: unknown): boolean => /CERT|SIGNATURE|^ERR_(O?SSL|TLS)_/.test(String(codeOf(error)));

/** Whether the server was there, but the two did not accept each other. Trying again will not mend that. */
const isRefusal = (error: Error): boolean => error.name === 'ReplyError' || isTlsError(error);

/** Whether the other end closed the connection. Windows may call that an abort. */
const isHangUp = (error: Error): boolean => /^(ECONNRESET|ECONNABORTED|EPIPE)$/.test(String(codeOf(error)));

/** A Redis server. No message may quote its address, which may hold a password. */
export class Server {
  readonly #address: ServerAddress;
  #reached = false;
  #lastRefusal?: string;

  constructor(value: unknown, name: string) {
    this.#address = toAddress(value, name);
  }

  get label(): string {
    return `Redis at ${this.#address.place}`;
  }

  /** Whether `reach` has ever succeeded. */
  get reached(): boolean {
    return this.#reached;
  }

  /** An error's message. The error itself is never passed on: it can carry the command that logged in. */
  explain(error: unknown): string {
    let message = messageOf(error) || String(codeOf(error));
    // OpenSSL's own message is mostly a place in its source.
    if (isTlsError(error)) message = `TLS failed: ${(error as { reason?: string }).reason ?? message}`;
    return this.#address.secrets.reduce((text, secret) => text.replaceAll(secret, '***'), message);
  }

  /** A connection that comes back by itself for ever, and holds its commands meanwhile. */
  connect(connectionName = this.#address.options.connectionName): Redis {
    const { Redis } = libraries();
    const client = new Redis({
      ...this.#address.options,
      connectionName,
      maxRetriesPerRequest: null,
      retryStrategy: (attempt: number) => Math.min(50 * attempt, timing.poll),
      disconnectTimeout: 100,
    });
    // BullMQ makes a worker's second connection this way, and that one needs the same care.
    client.duplicate = (override) => this.connect(override?.connectionName);
    keepAlive(client);
    client.on('ready', () => (this.#lastRefusal = undefined));
    return client.on('error', (error) => this.#notice(error));
  }

  #notice(error: Error): void {
    if (!this.#reached || !isRefusal(error)) return;
    const reason = this.explain(error);
    if (reason !== this.#lastRefusal) warn(`${this.label} now refuses the connection, which is tried again: ${reason}`);
    this.#lastRefusal = reason;
  }

  /**
   * Redis turns a client away by giving its reason and closing at once. If our first command meets the closed socket,
   * Node drops the reason unread, so the likely ones are named. A proxy whose Redis is still starting hangs up too.
   */
  #explainHangUp(error: Error): string {
    const cause = this.#address.options.tls
      ? "the client's certificate is missing or not trusted"
      : 'the port is for TLS';
    return `it hung up (${this.explain(error)}), as Redis does if ${cause}, or if maxclients is reached`;
  }

  /** Waits for a new connection to work, and says why if it is turned away or takes too long. */
  reach(client: Redis): Promise<void> {
    return new Promise((resolve, reject) => {
      let reason = 'it did not answer';
      const finish = (ready: boolean): void => {
        clearInterval(timer);
        client.off('ready', onReady).off('error', onError).off('end', onEnd);
        this.#reached ||= ready;
        if (ready) resolve();
        else reject(new Error(`cannot connect to ${this.label}: ${reason}`));
      };
      const onReady = (): void => finish(true);
      const onEnd = (): void => finish(false);
      const onError = (error: Error): void => {
        reason = isHangUp(error) ? this.#explainHangUp(error) : this.explain(error);
        if (isRefusal(error)) finish(false);
      };
      // Counted in ticks, so that time for which this thread is busy is not held against Redis.
      let ticks = Math.ceil(Math.max(FIRST_CONTACT, this.#address.options.connectTimeout ?? 0) / 100);
      const timer = setInterval(() => --ticks === 0 && finish(false), 100);
      client.on('ready', onReady).on('error', onError).on('end', onEnd);
    });
  }
}

/** ioredis holds commands through an outage, but drops them when a login fails. These are then sent again. */
export async function insist<Answer>(client: Redis, send: (client: Redis) => Promise<Answer>): Promise<Answer> {
  for (;;) {
    try {
      return await send(client);
    } catch (error) {
      if (client.status === 'ready' || client.status === 'end') throw error;
      await sleep(timing.poll, undefined, { ref: false });
    }
  }
}

/** Waits for last words to Redis, but not for ever, and whether or not they succeed. */
export async function briefly(work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, sleep(FAREWELL, undefined, { signal: done.signal })]).catch(() => undefined);
  done.abort();
}
