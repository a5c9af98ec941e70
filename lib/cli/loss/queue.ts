import type * as Queues from '../../bullmq.js';
import { UsageError } from '../errors.js';
import type { LossFlags } from './open.js';

export function queueAddress({ redis, queue }: LossFlags): { redis: string; queue: string } {
  if (!queue) throw new UsageError('a queue needs a name: pass --queue');
  if (!redis) throw new UsageError('a queue needs a server: pass --redis, or set MADAM_REDIS');
  return { redis, queue };
}

/** BullMQ is optional, and slow to load. */
export const loadQueues = (): Promise<typeof Queues> => import('../../bullmq.js');
