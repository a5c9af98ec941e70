import type { Check } from '../../arguments/checks.js';
import { parseOptions } from '../../arguments/options.js';
import type { OptionTable, Parsed } from '../../arguments/options.js';
import type { RedisOptions } from './address.js';
import { Server } from './redis.js';

/** Where a run and its workers meet. */
export interface QueueOptions {
  /** Such as `redis://:password@host:6379/0`, or `rediss://` for TLS; or options, as `{ url, tls: { ca } }`. */
  redis: string | URL | RedisOptions;
  /** The queue's name. All its workers must compute the same loss. */
  queue: string;
}

const queueName: Check<string> = (value, name) => {
  if (typeof value !== 'string' || value === '') throw new TypeError(`${name} must be a non-empty string`);
  if (value.includes(':')) throw new RangeError(`${name} must be a name without a colon`);
  return value;
};

const server: Check<Server> = (value, name) => new Server(value, name);

/**
 * Its errors quote no value, since a URL in the wrong place would show its password.
 * @internal
 */
export function parseQueueOptions<Table extends OptionTable>(
  table: Table,
  options: unknown,
): Parsed<Table> & { redis: Server; queue: string } {
  if (typeof options !== 'object' || Array.isArray(options) || options instanceof URL) {
    throw new TypeError('options must be an object such as { redis, queue }');
  }
  const parsed = parseOptions<OptionTable>({ redis: server, queue: queueName, ...table }, options);
  const redis = (parsed.redis as Server | undefined) ?? server(undefined, 'redis');
  return { ...(parsed as Parsed<Table>), redis, queue: queueName(parsed.queue, 'queue') };
}
