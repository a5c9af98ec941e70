import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue } from 'bullmq';
import { LossPool, Madam } from 'madam-opt';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, lacksRedis } from '../helpers/redis.mjs';
import { runScript } from '../helpers/sandbox.mjs';
import { HANG, smooth } from './fixtures/model.mjs';
import { everything, first, gate, inspector, newPlace, pointsUpTo, range, serve } from './queue-support.mjs';
import { closing, errorOf, fixture, until, warnings } from './support.mjs';

describe.skipIf(lacksRedis())('with a Redis', () => {
  test('two runs share a queue and its workers, and leave nothing of their jobs behind', async () => {
    const { place } = await newPlace();
    await Promise.all([serve(smooth, place), serve(smooth, place)]);
    const queues = [0, 1].map(() => closing(new QueueLoss(place)));
    const run = async (loss, k) => {
      const madam = new Madam(new Float64Array(4 + k));
      for (let step = 0; step < 20; step++) await madam.update(loss, { gradSamples: 4 });
      return madam.current();
    };
    expect(await Promise.all(queues.map(run))).toEqual(await Promise.all([smooth, smooth].map(run)));
    await Promise.all(queues.map((queue) => queue.close()));
    const client = inspector(place);
    const isBullMQs = (key) => /:(events|meta|id|marker|stalled|stalled-check)$/.test(key);
    expect(await until(async () => (await client.keys('*')).every(isBullMQs))).toBe(true);
  });

  test("a killed worker's points are evaluated elsewhere, and each is counted once", async () => {
    const { place } = await newPlace();
    const doomed = fork(fixture('worker.mjs'), [place.redis, place.queue], { execArgv: [] });
    onTestFinished(() => doomed.kill('SIGKILL'));
    const held = [];
    doomed.on('message', (x) => held.push(x));
    const [heard, redone] = [[], []];
    warnings();
    const call = closing(new QueueLoss(place)).evaluate(pointsUpTo(8), { onResult: (j) => heard.push(j) });
    await until(() => held.length === 2);
    await serve((theta) => (redone.push(theta[0]), theta[0]), place);
    doomed.kill('SIGKILL');
    expect([...(await call)]).toEqual(range(8));
    expect([heard.sort(), redone.sort()]).toEqual([range(8), range(8)]);
  });

  test('a point that has killed three workers is a failure', async () => {
    const { place } = await newPlace();
    const client = inspector(place);
    const error = errorOf(closing(new QueueLoss(place)).evaluate([[5]]));
    const id = await until(() => client.lindex(`bull:${place.queue}:wait`, 0));
    await client.hset(`bull:${place.queue}:${id}`, 'stc', 3);
    await serve(first, place);
    expect((await error).message).toBe('3 workers in turn died in this evaluation (at point 0, [5])');
  });

  test('a run outlives a restart of Redis that loses everything', async () => {
    const warned = warnings();
    const { server, place } = await newPlace();
    const slow = gate();
    await serve(slow, place);
    const queue = closing(new QueueLoss(place));
    const heard = [];
    const call = queue.evaluate(pointsUpTo(8), { onResult: (j) => heard.push(j) });
    await until(() => slow.taken.length === 2);
    await server.stop();
    slow.open();
    await until(() => warned.filter((message) => /connection .* is lost/.test(message)).length === 2);
    await newPlace({ port: server.port });
    expect([...(await call)]).toEqual(range(8));
    expect(heard.sort()).toEqual(range(8));
    expect([...(await queue.evaluate([[9]]))]).toEqual([9]);
  });

  test('a queue with no worker warns and waits for one', async () => {
    const warned = warnings();
    const { place } = await newPlace();
    const call = closing(new QueueLoss({ ...place, timeout: 1000 })).evaluate([[3]]);
    await until(() => warned.length > 0);
    await serve(first, place);
    expect([...(await call)]).toEqual([3]);
    expect(warned).toEqual([expect.stringMatching(/has no worker/)]);
  });

  test.each([
    ['finishes its points', false, 4],
    ['by force hands its points back', true, 6],
  ])('a worker that leaves %s', async (_, force, leftForOthers) => {
    const { place } = await newPlace();
    const [leaver, stayer] = [gate(), gate()];
    const worker = await serve(leaver, place);
    const call = closing(new QueueLoss(place)).evaluate(pointsUpTo(6));
    await until(() => leaver.taken.length === 2);
    const left = worker.close({ force });
    if (!force) leaver.open();
    await left;
    expect(await inspector(place).llen(`bull:${place.queue}:active`)).toBe(0);
    stayer.open();
    await serve(stayer, place);
    expect([...(await call)]).toEqual(range(6));
    expect(stayer.taken).toHaveLength(leftForOthers);
  });

  test('a worker whose pool is closed under it hands its point back', async () => {
    const { place } = await newPlace();
    const pool = new LossPool({ module: fixture('model.mjs'), threads: 1 });
    await serve(pool, place);
    const call = closing(new QueueLoss(place)).evaluate([[HANG]]);
    const client = inspector(place);
    await until(() => client.llen(`bull:${place.queue}:active`));
    await pool.close();
    await serve(first, place);
    expect([...(await call)]).toEqual([HANG]);
  });

  test('an aborted call takes its jobs off the queue', async () => {
    const { place } = await newPlace();
    const client = inspector(place);
    const stop = new AbortController();
    const error = errorOf(closing(new QueueLoss(place)).evaluate(pointsUpTo(30), { signal: stop.signal }));
    const waiting = () => client.llen(`bull:${place.queue}:wait`);
    await until(async () => (await waiting()) === 30);
    stop.abort();
    expect((await error).name).toBe('AbortError');
    expect(await until(async () => (await waiting()) === 0)).toBe(true);
  });

  test("the timeout holds for an evaluator of the user's own", async () => {
    const { place } = await newPlace();
    await serve(gate(), place);
    const error = await errorOf(closing(new QueueLoss({ ...place, timeout: 50 })).evaluate([[1]]));
    expect(error).toMatchObject({ name: 'TimeoutError', message: 'the loss timed out after 50 ms (at point 0, [1])' });
  });

  test("a served wrapper's own result counts, and not that of the evaluator in it", async () => {
    const { place } = await newPlace();
    const pool = closing(new LossPool({ module: fixture('model.mjs'), threads: 1 }));
    await serve({ evaluate: async (points, options) => (await pool.evaluate(points, options)).map((x) => -x) }, place);
    expect([...(await closing(new QueueLoss(place)).evaluate([[1]]))]).toEqual([-smooth([1])]);
  });

  test('a worker with a broken module does not start', async () => {
    const { place } = await newPlace();
    await expect(serveLoss(closing(new LossPool({ module: 'no/such.mjs' })), place)).rejects.toThrow(/cannot find/);
  });

  test('a worker tells a run of a later format that it cannot serve it', async () => {
    const { place } = await newPlace();
    const client = inspector(place);
    await serve(first, place);
    await closing(new Queue(place.queue, { connection: client })).add('evaluate', {
      format: 3,
      run: 'r',
      call: 1,
      index: 0,
    });
    const [, reply] = await client.blpop(`bull:${place.queue}:madam:r:inbox`, 60);
    expect(JSON.parse(reply).failure).toEqual({ message: expect.stringMatching(/older madam-opt/), fatal: true });
  });

  test('a Redis that is full is an error', async () => {
    const { place } = await newPlace({ args: ['--maxmemory', '1'] });
    await expect(closing(new QueueLoss(place)).evaluate([[1]])).rejects.toThrow(/refused the work: OOM/);
  });

  test('a password is used, and a wrong one is not printed', async () => {
    const { server, place } = await newPlace({ args: ['--requirepass', 's3cr/et@'] });
    const using = (password) => ({ ...place, redis: `redis://:${password}@127.0.0.1:${server.port}/2` });
    await serve(first, using('s3cr%2Fet%40'));
    expect([...(await closing(new QueueLoss(using('s3cr%2Fet%40'))).evaluate([[2]]))]).toEqual([2]);
    const wrong = closing(new QueueLoss(using('hunter2')));
    for (const error of [await errorOf(wrong.evaluate([[1]])), await errorOf(serveLoss(first, using('hunter2')))]) {
      expect(error.message).toMatch(/^cannot connect to Redis at 127\.0\.0\.1:\d+: WRONGPASS/);
      expect(everything([error, wrong])).not.toMatch(/hunter2/);
    }
    await expect(closing(new QueueLoss(place)).evaluate([[1]])).rejects.toThrow(/NOAUTH/);
  });

  test.each([
    ['with a QueueLoss that was never closed', 'await worker.close();'],
    [
      'after closing both while Redis is down',
      'await server.stop(); await queue.evaluate([[1]], { signal: AbortSignal.timeout(200) }).catch(() => {}); await queue.close(); await worker.close();',
    ],
  ])('the process ends by itself %s', async (_, ending) => {
    const { status, stdout } = await runScript(
      `
      import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
      const place = { redis: process.env.PLACE, queue: 'q' };
      const server = { stop: async () => new (await import('ioredis')).Redis(place.redis, { retryStrategy: null }).shutdown('NOSAVE').catch(() => {}) };
      const worker = await serveLoss((theta) => theta[0], place);
      const queue = new QueueLoss(place);
      const [loss] = await queue.evaluate([[7]]);
      ${ending}
      console.log(String(loss));`,
      { env: { PLACE: (await newPlace()).place.redis } },
    );
    expect({ status, stdout }).toEqual({ status: 0, stdout: '7\n' });
  });
});

describe('without a Redis', () => {
  test('a closed port and a silent one are errors that leave nothing running and print no password', async () => {
    const silent = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
    onTestFinished(() => silent.close());
    await once(silent, 'listening');
    const { status, stdout, stderr } = await runScript(`
      import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
      const attempts = [${await freePort()}, ${silent.address().port}].flatMap((port) => {
        const place = { redis: 'redis://me:hunter2@127.0.0.1:' + port, queue: 'q' };
        return [new QueueLoss({ ...place, onFailure: 'nan' }).evaluate([[1]]), serveLoss(() => 0, place)];
      });
      for (const { reason } of await Promise.allSettled(attempts)) console.log(reason);`);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.match(/cannot connect to Redis at [\d.:]+ connect ECONNREFUSED/g)).toHaveLength(2);
    expect(stdout.match(/cannot connect to Redis at [\d.:]+ it did not answer/g)).toHaveLength(2);
    expect(stdout).not.toMatch(/hunter2/);
  });

  test.each([
    ['redis://:hunter2@host', /^options must be an object/],
    [{ queue: 'q' }, /^redis must be a URL/],
    [{ redis: { password: 'hunter2' }, queue: 'q' }, /^redis must be a URL/],
    [{ redis: { host: 'h', passwd: 'hunter2' }, queue: 'q' }, /did you mean 'password'/],
    [{ redis: { host: 'redis://:hunter2@host' }, queue: 'q' }, /^redis.host must be a name or an address/],
    [{ redis: { host: 'h', password: ['hunter2'] }, queue: 'q' }, /^redis.password must be a string/],
    [{ redis: { host: 'h', tls: { key: 'hunter2.pem' } }, queue: 'q' }, /^redis.tls.key must be the contents/],
    [{ redis: { url: 'http://:hunter2@host' }, queue: 'q' }, /^redis.url must be a URL/],
    [{ redis: 'http://:hunter2@host', queue: 'q' }, /^redis must be a URL/],
    [{ redis: 'redis://me:12/hunter2@host', queue: 'q' }, /Percent-encode/],
    [{ redis: 'redis://me:#hunter2@host', queue: 'q' }, /Percent-encode/],
    [{ redis: 'redis://:hunter2%@host', queue: 'q' }, /Percent-encode/],
    [{ redis: 'redis://:hunter2@host' }, /^queue must be a non-empty string/],
    [{ redis: 'redis://host', queue: 'redis://:hunter2@host' }, /^queue must be a name without a colon/],
    [{ url: 'redis://:hunter2@host', queue: 'q' }, /^unknown option 'url'/],
  ])('the options %j are refused without quoting the password', async (options, why) => {
    const error = await errorOf((async () => new QueueLoss(options))());
    expect(error.message).toMatch(why);
    expect(everything(error)).not.toMatch(/hunter2/);
  });
});
