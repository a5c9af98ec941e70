import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../helpers/sandbox.mjs';

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

/** Closes it when the calling test ends. */
export function closing(thing, how) {
  onTestFinished(() => thing.close(how));
  return thing;
}

export function scratchFile(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });

/** The error with which a promise rejects. */
export const errorOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`expected a rejection, got ${value}`)),
    (error) => error,
  );

/** The warnings of the calling test, which are then not printed. */
export function warnings() {
  const messages = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((message) => messages.push(String(message)));
  onTestFinished(() => spy.mockRestore());
  return messages;
}
