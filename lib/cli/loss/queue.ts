import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type * as Queues from '../../bullmq.js';
import { isPem } from '../../evaluators/queue/address.js';
import { systemReason, UsageError } from '../errors.js';
import { TLS_FLAGS } from './open.js';
import type { LossFlags } from './open.js';

function readPem(flag: string, file: string | undefined): Buffer | undefined {
  if (file === undefined) return undefined;
  let contents;
  try {
    contents = readFileSync(file);
  } catch (error) {
    throw new UsageError(`cannot read ${file} for ${flag}: ${systemReason(error)}`);
  }
  if (!isPem(contents)) throw new UsageError(`${flag} needs a PEM file, and ${file} has no "-----BEGIN" line`);
  return contents;
}

function tlsOptions({ redisCa, redisCert, redisKey, redisServername }: LossFlags): ConnectionOptions {
  if (redisKey !== undefined && redisCert === undefined) throw new UsageError('--redis-key needs --redis-cert');
  const cert = readPem('--redis-cert', redisCert);
  // One file often holds both.
  const key = readPem('--redis-key', redisKey) ?? cert;
  if (key && !key.includes('PRIVATE KEY')) {
    throw new UsageError(`${redisKey ?? redisCert ?? ''} holds no private key: pass its file as --redis-key`);
  }
  return { ca: readPem('--redis-ca', redisCa), cert, key, servername: redisServername };
}

export function queueAddress(flags: LossFlags): Queues.QueueOptions {
  const { redis, queue } = flags;
  if (!queue) throw new UsageError('a queue needs a name: pass --queue');
  if (!redis) throw new UsageError('a queue needs a server: pass --redis, or set MADAM_REDIS');
  const secured = TLS_FLAGS.some((flag) => flags[flag] !== undefined);
  return { redis: secured ? { url: redis, tls: tlsOptions(flags) } : redis, queue };
}

/** BullMQ is optional, and slow to load. */
export const loadQueues = (): Promise<typeof Queues> => import('../../bullmq.js');
