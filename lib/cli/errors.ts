import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../arguments/errors.js';
import { packaged } from './package.js';

export const EXIT_FAILED = 1;
export const EXIT_USAGE = 2;

/** A mistake in the command line, or in a file that it names. */
export class UsageError extends Error {}

/** Why the system refused, as in "no such file or directory", without the call and the path that Node adds. */
export function systemReason(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
}

/** An error's message and, in place of its stack, the spot in the user's own code where it was thrown. */
export function explain(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const message = messageOf(error);
  const frames = stack.replace(message, '').matchAll(/^\s+at (?:async )?(?:.*? \()?(.+:\d+):\d+\)?$/gm);
  const ours = /^node:|[/\\]node_modules[/\\]/;
  const place = Array.from(frames, ([, frame]) => frame.replace(/^file:.*(?=:\d+$)/, (url) => fileURLToPath(url))).find(
    (frame) => !ours.test(frame) && !frame.startsWith(packaged('dist')),
  );
  return place ? `${message}\nThrown from ${place}` : message;
}

/** The library refuses an argument with a TypeError or a RangeError, and its arguments came from the user. */
export function asUsage(error: unknown): never {
  throw error instanceof TypeError || error instanceof RangeError ? new UsageError(error.message) : error;
}

/** The same where it reads a formula, whose mistakes are SyntaxErrors. */
export function blameUser(error: unknown): never {
  return asUsage(error instanceof SyntaxError ? new UsageError(error.message) : error);
}

export function checked<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    return blameUser(error);
  }
}
