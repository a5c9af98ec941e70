import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { QueueLoss, serveLoss } from 'madam-opt/bullmq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort, lacksRedis, startRedis } from '../helpers/redis.mjs';
import { lacksOpenSsl, newCertificate, startSecureRedis } from './certificates.mjs';
import { first, inspector, newPlace, serve } from './queue-support.mjs';
import { relayTo } from './relay.mjs';
import { closing, until, warnings } from './support.mjs';

const attempt = (redis) => serveLoss(first, { redis, queue: 'q' });

async function works(redis) {
  await serve(first, { redis, queue: 'q' });
  expect([...(await closing(new QueueLoss({ redis, queue: 'q' })).evaluate([[7]]))]).toEqual([7]);
}

describe.skipIf(lacksRedis() || lacksOpenSsl())('TLS', () => {
  test('a stock Redis takes a client with a certificate, and says why it takes no other', async () => {
    const { files, cert, key } = newCertificate();
    const url = `rediss://localhost:${await startSecureRedis(files)}`;
    await works({ url, tls: { ca: cert, cert, key } });
    await expect(attempt(url)).rejects.toThrow(/^cannot connect .* TLS failed: self.signed certificate$/);
    // Redis's alert races with its reset, and either may be the one that is seen.
    await expect(attempt({ url, tls: { ca: cert } })).rejects.toThrow(
      /^cannot connect .* (certificate required$|the client's certificate is missing)/,
    );
  });

  test("a server that resets after the handshake points to the client's certificate", async () => {
    const { cert, key } = newCertificate();
    const sockets = new Map();
    const server = createServer({ cert, key }, (secure) => {
      secure.on('error', () => {}).once('data', () => sockets.get(secure.remotePort).resetAndDestroy());
    });
    server.on('connection', (socket) => sockets.set(socket.remotePort, socket));
    onTestFinished(() => server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    await expect(attempt({ url: `rediss://localhost:${server.address().port}`, tls: { ca: cert } })).rejects.toThrow(
      /^cannot connect .* it hung up \(\w+ E[A-Z]+\), as Redis does if the client's certificate is missing or not trusted/,
    );
  });

  test('a plain URL for a port that speaks TLS points to that', async () => {
    const port = await startSecureRedis(newCertificate().files);
    await expect(attempt(`redis://localhost:${port}`)).rejects.toThrow(/^cannot connect .* the port is for TLS/);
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

  test('a Redis that takes no more clients is an error that says so', async () => {
    const { place } = await newPlace();
    await inspector(place).config('SET', 'maxclients', '1');
    await expect(attempt(place.redis)).rejects.toThrow(
      /^cannot connect .* (max number of clients|maxclients is) reached$/,
    );
  });

  test('a name and a password may come from the URL and the options, either way round', async () => {
    const { server, place } = await newPlace();
    await inspector(place).acl('SETUSER', 'ann', 'on', '>secret', '~*', '&*', '+@all');
    await works({ url: `redis://ann@127.0.0.1:${server.port}`, password: 'secret' });
    await works({ url: `redis://:secret@127.0.0.1:${server.port}`, username: 'ann' });
  });

  test("a URL's query is read as options, and what is not ours to set has no effect", async () => {
    const { place } = await newPlace();
    const warned = warnings();
    await works(`${place.redis}?connectTimeout=5000&tls=false&db=2&lazyConnect=true&maxRetriesPerRequest=3`);
    expect(warned[0]).toContain('"lazyConnect", "maxRetriesPerRequest", which has no effect');
    await expect(attempt(`${place.redis}?connectTimeout=soon`)).rejects.toThrow(
      'redis.connectTimeout must be a whole number',
    );
    await expect(attempt(`${place.redis}?tls=perhaps`)).rejects.toThrow('redis.tls must be true or false');
  });

  test('a longer connectTimeout covers the first contact', async () => {
    const port = await freePort();
    const worker = serve(first, { redis: `redis://127.0.0.1:${port}?connectTimeout=60000`, queue: 'q' });
    await sleep(3500);
    const server = await startRedis({ port });
    onTestFinished(() => server.stop());
    await expect(worker).resolves.toBeDefined();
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
