// usage: REDIS_URL=redis://HOST:PORT node worker.mjs. Start one on each machine, at any time.
import { LossPool } from 'madam-opt';
import { serveLoss } from 'madam-opt/bullmq';

const counts = Float64Array.from({ length: 13 }, (_, day) => 100 / (1 + Math.exp(0.8 * (6 - day))));
const pool = new LossPool({ module: new URL('model.mjs', import.meta.url), data: { counts } });
const worker = await serveLoss(pool, { redis: process.env.REDIS_URL ?? '', queue: 'growth' });
console.log('Serving.');

async function leave() {
  await worker.close();
  await pool.close();
}
process.once('SIGINT', leave).once('SIGTERM', leave);
