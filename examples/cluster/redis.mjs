// A throwaway Redis on a free loopback port. A real cluster has one that every machine can reach: see docs/clusters.md.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';

/** A loopback port on which nothing listens. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  await once(server.close(), 'close');
  return port;
}

/**
 * Starts `redis-server`, with nothing saved to disk, and resolves once it takes connections.
 * @param {{ port?: number, args?: string[] }} [options]
 */
export async function startRedis({ port, args = [] } = {}) {
  port ??= await freePort();
  const settings = ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', '--dbfilename', `madam-${port}.rdb`];
  const server = spawn('redis-server', [...settings, ...args], { cwd: tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] });
  const kill = () => server.kill('SIGKILL');
  process.on('exit', kill);
  const closed = new Promise((resolve) => server.on('close', resolve)).then(() => process.off('exit', kill));

  let log = '';
  await new Promise((resolve, reject) => {
    server.stdout.on('data', (chunk) => /ready to accept connections/i.test((log += chunk)) && resolve(undefined));
    server.on('error', (error) => reject(new Error('cannot start redis-server: is it installed?', { cause: error })));
    server.on('close', () => reject(new Error(`redis-server ended:\n${log}`)));
  });
  const stop = async () => {
    kill();
    await closed;
  };
  return { port, url: `redis://127.0.0.1:${port}`, stop };
}
