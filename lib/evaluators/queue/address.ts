// A server's address may hold a password or a key, so no message here, not even about a wrong argument, quotes a value.
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Check } from '../../arguments/checks.js';
import { parseOptions } from '../../arguments/options.js';
import { isRecord } from '../record.js';

/** The options of ioredis that say how to reach a server. Retries and timeouts are the library's own business. */
export interface RedisOptions {
  /** A `redis://` or `rediss://` URL. What it says comes before the other options. */
  url?: string | URL;
  host?: string;
  port?: number;
  /** A Unix socket, in place of a host. */
  path?: string;
  db?: number;
  username?: string;
  password?: string;
  /** As for `tls.connect`: `ca`, `cert` and `key` are the files' contents. `servername` is the host unless given. */
  tls?: ConnectionOptions;
  /** 4 or 6, for that version of IP alone. */
  family?: number;
  connectTimeout?: number;
  keepAlive?: number;
  noDelay?: boolean;
  connectionName?: string;
  enableReadyCheck?: boolean;
  /** Accepted because BullMQ's users have it in their options. It is always null. */
  maxRetriesPerRequest?: null;
}

export interface ServerAddress {
  url?: string;
  options: Omit<RedisOptions, 'url'>;
  /** The server, for a message. */
  place: string;
  secrets: string[];
}

const wanted = (name: string): string =>
  `${name} must be a URL such as redis://user:password@host:6379/0, or rediss:// for TLS`;

function toUrl(value: unknown, name: string): URL {
  if (typeof value !== 'string' && !(value instanceof URL)) throw new TypeError(`${wanted(name)}, got ${typeof value}`);
  try {
    const url = new URL(value);
    // A bare /, ? or # in a password pushes the rest of it into the other parts.
    const sound = /^(\/\d*)?$/.test(url.pathname) && !`${url.search}${url.hash}`.includes('@');
    if (!sound || !/^rediss?:$/.test(url.protocol) || !url.hostname) throw new RangeError();
    decodeURIComponent(`${url.username}:${url.password}`);
    return url;
  } catch {
    throw new RangeError(`${wanted(name)}. Percent-encode any of / ? # % in the password`);
  }
}

function such<Value>(kind: string, test: (value: unknown) => boolean): Check<Value> {
  return (value, name) => {
    if (!test(value)) throw new TypeError(`redis.${name} must be ${kind}`);
    return value as Value;
  };
}

const text = such<string>('a string', (value) => typeof value === 'string');
const whole = such<number>('a whole number', (value) => Number.isInteger(value) && Number(value) >= 0);
const flag = such<boolean>('true or false', (value) => typeof value === 'boolean');

export const isPem = (contents: string | Buffer): boolean => contents.includes('-----BEGIN ');

const tlsOptions: Check<ConnectionOptions> = (value, name) => {
  const options = such<ConnectionOptions>('an object such as { ca, cert, key }', isRecord)(value, name);
  for (const key of ['ca', 'cert', 'key'] as const) {
    // Node takes a file's name for a list of no certificates, and then blames the server's.
    if ([options[key]].flat().some((entry) => typeof entry === 'string' && !isPem(entry))) {
      throw new RangeError(`redis.tls.${key} must be the contents of a PEM file, not its name`);
    }
  }
  return options;
};

const redisOptions = {
  url: (value: unknown) => toUrl(value, 'redis.url'),
  host: such<string>('a name or an address, with no URL round it', (value) => /^[\w.:%-]+$/.test(text(value, 'host'))),
  port: whole,
  path: text,
  db: whole,
  username: text,
  password: text,
  tls: tlsOptions,
  family: whole,
  connectTimeout: whole,
  keepAlive: whole,
  noDelay: flag,
  connectionName: text,
  enableReadyCheck: flag,
  maxRetriesPerRequest: such<null>('null', (value) => value === null),
};

export function toAddress(value: unknown, name: string): ServerAddress {
  const { url, ...options } = isRecord(value) ? parseOptions(redisOptions, value, name) : { url: toUrl(value, name) };
  const host = url?.hostname.replace(/^\[|\]$/g, '') ?? options.host;
  const place = options.path ?? url?.host ?? (host && `${host}:${options.port ?? 6379}`);
  if (!place) throw new TypeError(`${wanted(name)}, or options with a url, a host or a path`);
  if (options.tls || url?.protocol === 'rediss:') {
    // Node sends no server name unless told to, and a proxy may route by it. An IP address is no name.
    options.tls = { ...options.tls, servername: options.tls?.servername ?? (host && !isIP(host) ? host : undefined) };
  }
  const inUrl = url ? [url.password, decodeURIComponent(url.password), url.searchParams.get('password')] : [];
  const secrets = [...inUrl, options.password, options.tls?.passphrase].flatMap((secret) => secret || []);
  return { url: url?.href, options, place, secrets };
}
