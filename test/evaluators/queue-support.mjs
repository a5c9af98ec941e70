import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { Redis } from 'ioredis';
import { serveLoss } from 'madam-opt/bullmq';
import { onTestFinished } from 'vitest';
import { startRedis } from '../helpers/redis.mjs';
import { closing } from './support.mjs';

export const range = (count) => [...Array(count).keys()];
export const pointsUpTo = (count) => range(count).map((x) => [x]);
export const first = (theta) => theta[0];
export const serve = async (evaluator, place) => closing(await serveLoss(evaluator, place), { force: true });
export const everything = (error) => inspect(error, { depth: 10, showHidden: true });

export async function newPlace(options) {
  const server = await startRedis(options);
  onTestFinished(server.stop);
  return { server, place: { redis: server.url, queue: randomUUID() } };
}

export function inspector({ redis }) {
  const client = new Redis(redis);
  onTestFinished(() => client.disconnect());
  return client;
}

/** An evaluator whose evaluations wait until `open()`. */
export function gate() {
  const taken = [];
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const evaluate = async ([point]) => {
    taken.push(point[0]);
    await opened;
    return [point[0]];
  };
  return { taken, open, evaluate, concurrency: 2 };
}
