import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { QueueLoss } from 'madam-opt/bullmq';
import { startRedis } from '../../examples/cluster/redis.mjs';
import { rate } from './rate.mjs';

const title = 'QueueLoss: over Redis';

/**
 * Runs `use` with a queue that has so many worker processes. It is given a function that evaluates one batch.
 * @template Result
 * @param {{ redis: string, queue: string, workers: number, size: number }} setup
 * @param {(batch: () => Promise<unknown>) => Promise<Result>} use
 */
async function withCluster({ redis, queue, workers, size }, use) {
  const children = Array.from({ length: workers }, () => fork(new URL('worker.mjs', import.meta.url), [redis, queue]));
  const exits = children.map((child) => once(child, 'exit'));
  const loss = new QueueLoss({ redis, queue });
  const points = Array.from({ length: size }, (_, j) => new Float64Array(16).fill(j));
  try {
    await Promise.all(children.map((child) => once(child, 'message', { signal: AbortSignal.timeout(60_000) })));
    await loss.evaluate(points.slice(0, workers));
    return await use(() => loss.evaluate(points));
  } finally {
    await loss.close();
    for (const child of children) child.kill();
    await Promise.all(exits);
  }
}

/**
 * With a loss that costs nothing. Redis has one thread, so its time for an evaluation sets the most that it can carry.
 * @param {string} redis
 */
async function ceiling(redis) {
  const client = new Redis(redis);
  const redisSeconds = async () =>
    [...(await client.info('cpu')).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].reduce((sum, m) => sum + +m[1], 0);
  const size = 512;
  const rows = await withCluster({ redis, queue: 'free', workers: 2, size }, async (batch) => {
    await rate(2000, size, batch);
    const [redisBefore, runBefore, started] = [await redisSeconds(), process.cpuUsage(), performance.now()];
    const reached = await rate(3000, size, batch);
    const count = (reached * (performance.now() - started)) / 1000;
    const { user, system } = process.cpuUsage(runBefore);
    return [
      { case: 'A loss that costs nothing, with Redis, run and two workers on this machine', 'evaluations/s': reached },
      {
        case: 'The same, per second of CPU in Redis: its limit',
        'evaluations/s': count / ((await redisSeconds()) - redisBefore),
      },
      {
        case: "The same, per second of CPU in the run: one run's limit",
        'evaluations/s': (1e6 * count) / (user + system),
      },
    ];
  });
  client.disconnect();
  return rows;
}

/** @returns {Promise<import('../table.mjs').Table>} */
export async function cluster() {
  const server = await startRedis().catch((error) => console.error(`Running without Redis: ${error.message}`));
  if (!server) return { title, note: 'Not measured: redis-server did not start.', rows: [] };
  try {
    const sleepy = { redis: server.url, queue: 'sleepy', size: 64 };
    // One worker gets the share of a batch that each of eight does.
    const one = await withCluster({ ...sleepy, workers: 1, size: 8 }, (batch) => rate(3000, 8, batch));
    const eight = await withCluster({ ...sleepy, workers: 8 }, (batch) => rate(4000, sleepy.size, batch));
    const share = eight / (8 * one);
    const rows = [
      { case: 'A loss that sleeps 200 ms, batches of 8, one worker', 'evaluations/s': one },
      {
        case: 'The same, batches of 64, eight workers',
        'evaluations/s': eight,
        'of 8 × one': share,
        target: '≥ 0.9',
        met: share >= 0.9,
      },
    ];
    return { title, rows: [...rows, ...(await ceiling(server.url))] };
  } finally {
    await server.stop();
  }
}
