import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { lacks, which } from '../helpers/needs.mjs';
import { freePort, startRedis } from '../helpers/redis.mjs';
import { scratchFolder } from '../helpers/sandbox.mjs';

export const lacksOpenSsl = () => lacks('openssl', which('openssl'));

/** A new certificate for localhost, which is its own authority: its files, and their contents. */
export function newCertificate() {
  const folder = scratchFolder();
  const files = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost'.split(' ');
  const names = ['-addext', 'subjectAltName=DNS:localhost'];
  execFileSync('openssl', [...request, ...names, '-out', files.cert, '-keyout', files.key], { stdio: 'pipe' });
  return { files, cert: readFileSync(files.cert), key: readFileSync(files.key) };
}

/** A Redis with its stock TLS settings, which demand a client's certificate. It resolves to the port for TLS. */
export async function startSecureRedis({ cert, key }) {
  const port = await freePort();
  const args = ['--tls-port', `${port}`, '--tls-cert-file', cert, '--tls-key-file', key, '--tls-ca-cert-file', cert];
  onTestFinished((await startRedis({ args })).stop);
  return port;
}
