import { setTimeout as sleep } from 'node:timers/promises';
import { QueueLoss } from 'madam-opt/bullmq';
import { describe, expect, test } from 'vitest';
import { timing } from '../../dist/evaluators/queue/timing.js';
import { lacksRedis } from '../helpers/redis.mjs';
import { first, gate, inspector, newPlace, pointsUpTo, serve } from './queue-support.mjs';
import { relayTo } from './relay.mjs';
import { closing, until, warnings } from './support.mjs';

// Every time here is a quarter of the real one, so they keep their proportions.
for (const key in timing) timing[key] /= 4;

async function behindRelay() {
  const { server, place } = await newPlace();
  const relay = await relayTo(server);
  return { server, relay, place, relayed: { ...place, redis: relay.url }, client: inspector(place) };
}

describe.skipIf(lacksRedis())('outages', () => {
  test.each(['run', 'worker'])("a result is used though the %s's connections go silent", async (side) => {
    warnings();
    const { relay, place, relayed } = await behindRelay();
    const slow = gate();
    await serve(slow, side === 'worker' ? relayed : place);
    const queue = closing(new QueueLoss(side === 'run' ? relayed : place));
    const call = queue.evaluate([[7]]);
    await until(() => slow.taken.length === 1);
    relay.silence();
    slow.open();
    expect([...(await call), ...(await queue.evaluate([[8]]))]).toEqual([7, 8]);
    expect(slow.taken).toEqual([7, 8]);
  });

  test('a thread that is busy for longer than the silence keeps its connections', async () => {
    const warned = warnings();
    const { place } = await newPlace();
    await serve(first, place);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1.2 * timing.silence);
    expect([...(await closing(new QueueLoss(place)).evaluate([[1]]))]).toEqual([1]);
    expect(warned).toEqual([]);
  });

  test.each(['everyone', 'the workers'])(
    'three long outages for %s start a point once, and its result is used',
    async (who) => {
      warnings();
      const { relay, place, relayed, client } = await behindRelay();
      const slow = gate();
      await Promise.all([serve(slow, relayed), serve(slow, relayed)]);
      const call = closing(new QueueLoss(who === 'everyone' ? relayed : place)).evaluate([[7]]);
      await until(() => slow.taken.length === 1);
      const keys = async (pattern) => (await client.keys(pattern)).length;
      for (let outage = 0; outage < 3; outage++) {
        relay.cut();
        await sleep(1.25 * timing.lock);
        relay.mend();
        await until(async () => (await keys('*:madam:*:1:0')) === 1 && (await keys('*-1-0')) === 0);
      }
      slow.open();
      expect([...(await call)]).toEqual([7]);
      expect(slow.taken).toEqual([7]);
    },
  );

  test('a point that only a claim held is sent again when its worker goes', async () => {
    warnings();
    const { place, client } = await behindRelay();
    const stuck = gate();
    const worker = await serve(stuck, place);
    const call = closing(new QueueLoss(place)).evaluate([[7]]);
    await until(async () => (await client.keys('*:madam:*:1:0')).length === 1);
    await client.flushall();
    await until(async () => (await client.keys('*:madam:*:1')).length === 1);
    await worker.close({ force: true });
    await serve(first, place);
    expect([...(await call)]).toEqual([7]);
  });

  test('a changed password is named, and the work goes on once it is changed back', async () => {
    const warned = warnings();
    const { server, place } = await newPlace({ args: ['--requirepass', 'hunter2'] });
    const locked = { ...place, redis: `redis://:hunter2@127.0.0.1:${server.port}` };
    const [slow, client] = [gate(), inspector(locked)];
    await serve(slow, locked);
    const call = closing(new QueueLoss(locked)).evaluate([[7]]);
    await until(() => slow.taken.length === 1);
    await client.config('SET', 'requirepass', 'other');
    await client.client('KILL', 'TYPE', 'normal');
    const refusals = () => warned.filter((message) => /now refuses the connection.*WRONGPASS/.test(message));
    await until(() => refusals().length === 2);
    slow.open();
    await sleep(4 * timing.beat);
    expect(refusals()).toHaveLength(2);
    await client.config('SET', 'requirepass', 'hunter2');
    expect([...(await call)]).toEqual([7]);
    expect(slow.taken).toEqual([7]);
    expect(warned.join()).not.toMatch(/hunter2/);
  });

  test('a worker on another database does not count, and is pointed out', async () => {
    const warned = warnings();
    const { place } = await newPlace();
    await serve(first, { ...place, redis: `${place.redis}/3` });
    const call = closing(new QueueLoss(place)).evaluate([[7]]);
    await until(() => warned.length > 0);
    await serve(first, place);
    expect([...(await call)]).toEqual([7]);
    expect(warned).toEqual([expect.stringMatching(/has no worker in database 0, only in database 3/)]);
  });

  test('the stream of events is capped again after Redis has lost its data', async () => {
    warnings();
    const { place, client } = await behindRelay();
    const slow = gate();
    await serve(slow, place);
    const queue = closing(new QueueLoss(place));
    const call = queue.evaluate([[7]]);
    await until(() => slow.taken.length === 1);
    await client.flushall();
    await until(async () => (await client.hget(`bull:${place.queue}:meta`, 'opts.maxLenEvents')) === '100');
    slow.open();
    await Promise.all([call, queue.evaluate(pointsUpTo(300))]);
    expect(await client.xlen(`bull:${place.queue}:events`)).toBeLessThan(300);
  });
});
