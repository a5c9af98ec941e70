// usage: node worker.mjs URL QUEUE, from fork(). The queue's name is that of the loss.
import { LossPool } from 'madam-opt';
import { serveLoss } from 'madam-opt/bullmq';

const [redis, queue] = process.argv.slice(2);
const free = { concurrency: 16, evaluate: async (/** @type {readonly unknown[]} */ points) => points.map(() => 0) };
const module = new URL('losses.mjs', import.meta.url);
await serveLoss(queue === 'free' ? free : new LossPool({ module, name: queue, threads: 1 }), { redis, queue });
process.on('disconnect', () => process.exit());
process.send?.('ready');
