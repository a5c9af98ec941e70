import { inspect } from 'node:util';

/** A short, one-line picture of any value, for a message. */
export function describe(value: unknown): string {
  // Names are described on every call, in case a check fails, and `inspect` is slow.
  if (typeof value === 'string' && /^\w{1,60}$/.test(value)) return `'${value}'`;
  const limits = { depth: 1, maxArrayLength: 6, maxStringLength: 60, breakLength: Infinity, compact: true };
  const [line] = inspect(value, limits).split('\n');
  return line.length > 160 ? `${line.slice(0, 160)}...` : line;
}

export function wrongType(name: string, wanted: string, got: unknown): TypeError {
  return new TypeError(`${name} must be ${wanted}, got ${describe(got)}`);
}

export function outOfRange(name: string, wanted: string, got: unknown): RangeError {
  return new RangeError(`${name} must be ${wanted}, got ${describe(got)}`);
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown === 'string') return thrown;
  const message = (thrown as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : describe(thrown);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(thrown: unknown): unknown {
  return (thrown as { code?: unknown } | null | undefined)?.code;
}

/** Says what was being done when a file failed, and keeps a system error's `code`. */
export function fileFailure(doing: string, cause: unknown): Error {
  const error = new Error(`${doing}: ${messageOf(cause)}`, { cause });
  return codeOf(cause) === undefined ? error : Object.assign(error, { code: codeOf(cause) });
}
