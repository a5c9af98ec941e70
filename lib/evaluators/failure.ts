import { types } from 'node:util';
import { describe, messageOf } from '../arguments/errors.js';
import { toNamed } from './naming.js';
import type { Naming } from './naming.js';
import type { Outcome } from './outcome.js';
import { BASE, pointAt, Probes } from './points.js';
import type { Points } from './points.js';

/** Whatever was thrown, as plain data that can cross to another thread or, as JSON, to another machine. */
export interface Failure {
  message: string;
  name?: string;
  stack?: string;
  /** The error's own simple properties, such as `code`. */
  details?: Record<string, unknown>;
  cause?: Failure;
  /** The loss cannot run at any point, so this is never turned into NaN. */
  fatal?: boolean;
}

export function isFailure(outcome: Outcome | Failure): outcome is Failure {
  return typeof outcome === 'object' && 'message' in outcome;
}

const CAUSES_KEPT = 4;
const COORDINATES_SHOWN = 12;
const STANDARD_ERRORS = [TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError];

/** What the errors made here were made from, so that one passed on by a queue's worker names its point only once. */
const origins = new WeakMap<Error, Failure>();

const isSimple = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

export function toFailure(thrown: unknown, depth = 0): Failure {
  if (!types.isNativeError(thrown) && !(thrown instanceof Error)) return { message: messageOf(thrown) };
  const { name, stack, cause } = thrown;
  return (
    origins.get(thrown) ?? {
      message: messageOf(thrown),
      name: typeof name === 'string' ? name : undefined,
      stack: typeof stack === 'string' ? stack : undefined,
      details: Object.fromEntries(Object.entries(thrown).filter(([, value]) => isSimple(value))),
      cause: cause === undefined || depth === CAUSES_KEPT ? undefined : toFailure(cause, depth + 1),
    }
  );
}

export function timedOut(timeout: number): Failure {
  return { message: `the loss timed out after ${timeout} ms`, name: 'TimeoutError' };
}

/** The error that was thrown, with `note` at the end of its message's first line. */
export function toError(failure: Failure, note = ''): Error {
  const { name = 'Error', stack, details, cause } = failure;
  const message = failure.message.replace(/:?$/m, (colon) => note + colon);
  const Type = STANDARD_ERRORS.find((standard) => standard.name === name) ?? Error;
  const error = Object.assign(new Type(message, cause && { cause: toError(cause) }), details, { message });
  if (error.name !== name) error.name = name;
  const heading = `${name}: ${message}`;
  const own = failure.message && stack?.includes(`: ${failure.message}`);
  error.stack = own
    ? stack?.replace(`: ${failure.message}`, () => `: ${message}`)
    : `${heading}\n${stack ?? ''}`.trim();
  origins.set(error, failure);
  return error;
}

/** The error for a failure at point `j`, which it names and carries as `index`, `point` and, by name, `params`. */
export function errorAt(failure: Failure, points: Points, j: number, naming?: Naming): Error {
  const point = pointAt(points, j);
  const params = naming && toNamed(point, naming);
  const shown = params
    ? naming.map(({ name }) => `${name}: ${describe(params[name])}`)
    : Array.from(point.subarray(0, COORDINATES_SHOWN), String);
  if (point.length > shown.length) shown.push(`... ${point.length - shown.length} more`);
  const moved = points instanceof Probes ? points.indices[j] : BASE;
  const probe = moved >= COORDINATES_SHOWN ? ` with coordinate ${moved} at ${point[moved]}` : '';
  const where = params ? `{ ${shown.join(', ')} }` : `[${shown.join(', ')}]${probe}`;
  return Object.assign(toError(failure, ` (at point ${j}, ${where})`), { index: j, point }, params && { params });
}

/** `setTimeout` fires at once for a delay over 24 days, so such a limit is taken as none. */
export function startTimeout(timeout: number, expire: () => void): NodeJS.Timeout | undefined {
  return timeout < 2 ** 31 ? setTimeout(expire, timeout) : undefined;
}

export function warn(message: string): void {
  process.emitWarning(message, 'MadamWarning');
}
