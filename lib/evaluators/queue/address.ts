// A server's address may hold a password or a key, so no message here, not even about a wrong argument, quotes a value.
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { Check } from '../../arguments/checks.js';
import { parseOptions } from '../../arguments/options.js';
import { listed } from '../../support/words.js';
import { warn } from '../failure.js';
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
const upTo = (most: number): Check<number> =>
  such(
    `a whole number up to ${most}`,
    (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) <= most,
  );
/** A timer takes no more. */
const whole = upTo(2 ** 31 - 1);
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
  port: upTo(65_535),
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

const SWITCHES = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** Any other text is left for the option's check to refuse. */
const asNumber = (value: string): unknown => (/^\d+$/.test(value) ? Number(value) : value);
const asFlag = (value: string): unknown => SWITCHES.get(value.toLowerCase()) ?? value;

/** What a URL's query may set, and how its text is read. */
const QUERY = new Map<string, (value: string) => unknown>([
  ...['path', 'username', 'password', 'connectionName'].map((key) => [key, String] as const),
  ...['port', 'db', 'family', 'connectTimeout', 'keepAlive'].map((key) => [key, asNumber] as const),
  ...['noDelay', 'enableReadyCheck', 'tls'].map((key) => [key, asFlag] as const),
]);

/** The options, with what a URL says in place of theirs. ioredis would take its empty parts, and its query as strings. */
function merged(url: URL, others: ServerAddress['options']): ServerAddress['options'] {
  const query = [...url.searchParams].map(([key, value]) => [key, QUERY.get(key)?.(value)] as const);
  const ignored = query.flatMap(([key, value]) => (value === undefined ? [key] : []));
  if (ignored.length > 0) warn(`the Redis URL's query has ${listed(ignored)}, which has no effect`);
  const parts = {
    username: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    port: asNumber(url.port),
    db: asNumber(url.pathname.slice(1)),
  };
  const stated = [...query, ...Object.entries(parts)].filter(([, value]) => value !== undefined && value !== '');
  const { tls, ...rest } = Object.fromEntries(stated);
  const secure = url.protocol === 'rediss:' || others.tls !== undefined;
  if (tls !== undefined && !flag(tls, 'tls') && secure)
    throw new RangeError('the Redis URL has tls=false, but TLS is asked for too');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return {
    ...others,
    ...parseOptions(redisOptions, rest),
    host,
    ...((secure || tls === true) && { tls: { ...others.tls } }),
  };
}

export function toAddress(value: unknown, name: string): ServerAddress {
  const { url, ...others } = isRecord(value) ? parseOptions(redisOptions, value, name) : { url: toUrl(value, name) };
  const options = url ? merged(url, others) : others;
  const { host, port = 6379, path, tls } = options;
  const place = path ?? (host && `${url?.hostname ?? host}:${port}`);
  if (!place) throw new TypeError(`${wanted(name)}, or options with a url, a host or a path`);
  // Node sends no server name unless told to, and a proxy may route by it. An IP address is no name.
  if (tls) options.tls = { ...tls, servername: tls.servername ?? (host && !isIP(host) ? host : undefined) };
  const secrets = [url?.password, options.password, others.password, tls?.passphrase].flatMap((secret) => secret || []);
  return { options, place, secrets };
}
