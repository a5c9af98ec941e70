import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, lacksRedis, startRedis } from '../helpers/redis.mjs';
import { fixture, madam, madamJson, main, saved, start } from './helpers.mjs';

describe.skipIf(lacksRedis())('over Redis', () => {
  test('a worker serves a run with its own data, and stops on Ctrl-C', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const loss = [fixture('losses.mjs'), '--export', 'line', '--data', saved('x,y\n1,3.5\n3,7.5\n')];
    const env = { MADAM_REDIS: redis.url };
    const worker = start(process.execPath, [main, 'worker', ...loss, '--queue', 'lines', '--threads', '1'], { env });
    await worker.hears(/Serving "lines"/);
    const { status, json } = await madamJson('minimize', '--x0', '1,1', '--redis', redis.url, '--queue', 'lines');
    expect([status, json.x]).toEqual([0, [expect.closeTo(2, 3), expect.closeTo(1.5, 3)]]);
    worker.child.kill('SIGINT');
    expect(await worker.ended).toMatchObject({ status: 0, stdout: '' });
  });
});

test('a server that is not there fails a run and a worker, and its password is not printed', async () => {
  const queue = ['--redis', `redis://:secret@127.0.0.1:${await freePort()}`, '--queue', 'q'];
  const outcomes = await Promise.all([
    madam('minimize', '--x0', '1', queue),
    madam('worker', fixture('losses.mjs'), queue),
  ]);
  for (const { status, stderr } of outcomes) {
    expect(stderr).toContain('madam: cannot connect to Redis');
    expect(stderr).not.toContain('secret');
    expect(status).toBe(1);
  }
});
