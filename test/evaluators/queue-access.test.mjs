import { readFileSync } from 'node:fs';
import { createServer } from 'node:tls';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { describe, expect, test } from 'vitest';
import { lacksRedis } from '../helpers/redis.mjs';
import { lacksOpenSsl, newCertificate, startSecureRedis } from './certificates.mjs';
import { first, inspector, newPlace, serve } from './queue-support.mjs';
import { relayTo } from './relay.mjs';
import { closing, until, warnings } from './support.mjs';

async function works(redis) {
  await serve(first, { redis, queue: 'q' });
  expect([...(await closing(new QueueLoss({ redis, queue: 'q' })).evaluate([[7]]))]).toEqual([7]);
}

describe.skipIf(lacksRedis() || lacksOpenSsl())('TLS', () => {
  test('a stock Redis takes a client with a certificate, and says why it takes no other', async () => {
    const { files, cert, key } = newCertificate();
    const url = `rediss://localhost:${await startSecureRedis(files)}`;
    await works({ url, tls: { ca: cert, cert, key } });
    const attempt = (redis) => serveLoss(first, { redis, queue: 'q' });
    await expect(attempt(url)).rejects.toThrow(/^cannot connect .* TLS failed: self.signed certificate$/);
    await expect(attempt({ url, tls: { ca: cert } })).rejects.toThrow(/^cannot connect .* certificate required$/);
  });

  test("every connection sends the server's name", async () => {
    const { cert, key } = newCertificate();
    const names = [];
    const listen = (serve) => createServer({ cert, key }, (socket) => (names.push(socket.servername), serve(socket)));
    const { port } = await relayTo((await newPlace()).server, listen);
    await works({ url: `rediss://localhost:${port}`, tls: { ca: cert } });
    expect(names).toEqual(Array(4).fill('localhost'));
  });
});

describe.skipIf(lacksRedis())('logging in', () => {
  test("ioredis's options serve in place of a URL", async () => {
    const { server } = await newPlace({ args: ['--requirepass', 'a/b#c'] });
    await works({ host: '127.0.0.1', port: server.port, db: 2, password: 'a/b#c', maxRetriesPerRequest: null });
  });

  test('the ACL in the docs is enough, and one without +info is an error that says so', async () => {
    const docs = readFileSync(new URL('../../docs/clusters.md', import.meta.url), 'utf8');
    const rules = /ACL SETUSER madam (.*)/.exec(docs)[1].split(' ');
    const { server, place } = await newPlace();
    const admin = inspector(place);
    await admin.acl('SETUSER', 'madam', ...rules);
    const limited = { redis: `redis://madam:PASSWORD@127.0.0.1:${server.port}/1`, queue: 'calibration' };
    const warned = warnings();
    const call = closing(new QueueLoss(limited)).evaluate([[7]]);
    await until(() => warned.length > 0);
    await serve(first, limited);
    expect([...(await call)]).toEqual([7]);
    expect(warned).toEqual([expect.stringMatching(/has no worker/)]);
    expect(await admin.acl('LOG')).toEqual([]);

    await admin.acl('SETUSER', 'madam', '-info');
    const redis = { url: limited.redis, enableReadyCheck: false };
    await expect(serveLoss(first, { ...limited, redis })).rejects.toThrow(/NOPERM .* 'info'/);
  });
});
