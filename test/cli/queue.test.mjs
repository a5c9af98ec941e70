import { describe, expect, onTestFinished, test } from 'vitest';
import { lacksOpenSsl, newCertificate, startSecureRedis } from '../evaluators/certificates.mjs';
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

describe.skipIf(lacksRedis() || lacksOpenSsl())('over TLS', () => {
  test('the flags take a worker and a run to a Redis that demands a certificate', async () => {
    const { files } = newCertificate();
    const queue = ['--redis', `rediss://127.0.0.1:${await startSecureRedis(files)}`, '--queue', 'q'];
    queue.push('--redis-ca', files.cert, '--redis-cert', files.cert, '--redis-key', files.key);
    queue.push('--redis-servername', 'localhost');
    const worker = start(process.execPath, [main, 'worker', fixture('losses.mjs'), ...queue, '--threads', '1']);
    await worker.hears(/Serving "q"/);
    const { status, json } = await madamJson('minimize', '--x0', '1,1', '--max-evaluations', '5', queue);
    expect([status, json.nfev]).toEqual([0, 5]);
    worker.child.kill('SIGINT');
    await worker.ended;
  });
});

test.each([
  [['--queue', 'q', '--redis-ca', 'no/such.pem'], /cannot read no\/such.pem for --redis-ca: no such file/],
  [['--queue', 'q', '--redis-ca', fixture('losses.mjs')], /--redis-ca needs a PEM file/],
  [['--queue', 'q', '--redis-key', 'key.pem'], /--redis-key needs --redis-cert/],
  [[fixture('losses.mjs'), '--redis-ca', 'ca.pem'], /--redis-ca needs --queue/],
])('%j is a mistake', async (flags, why) => {
  const env = { MADAM_REDIS: `rediss://127.0.0.1:${await freePort()}` };
  const { status, stderr } = await start(process.execPath, [main, 'minimize', '--x0', '1', ...flags], { env }).ended;
  expect([status, stderr]).toEqual([2, expect.stringMatching(why)]);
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
