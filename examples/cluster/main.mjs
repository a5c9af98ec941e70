// A whole cluster on one machine: a Redis, two worker processes and a run. It needs redis-server on the PATH.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { minimize } from 'madam-opt';
import { QueueLoss } from 'madam-opt/bullmq';
import { startRedis } from './redis.mjs';

const redis = await startRedis();
const env = { ...process.env, REDIS_URL: redis.url };
const workers = [1, 2].map(() => fork(new URL('worker.mjs', import.meta.url), { env }));
const exits = workers.map((worker) => once(worker, 'exit'));

const queue = new QueueLoss({ redis: redis.url, queue: 'growth', timeout: 10_000 });
try {
  const { x, nfev } = await minimize(queue, [80, 0.5, 5]);
  const [capacity, rate, midpoint] = Array.from(x, (value) => value.toFixed(2));
  console.log(`capacity ${capacity}, rate ${rate}, midpoint ${midpoint}, after ${nfev} evaluations`);
} finally {
  await queue.close();
  for (const worker of workers) worker.kill();
  await Promise.all(exits);
  await redis.stop();
}
