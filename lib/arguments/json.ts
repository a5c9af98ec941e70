// Checks of what a file of JSON holds.
import { finite } from './checks.js';
import type { Check } from './checks.js';
import { outOfRange, wrongType } from './errors.js';

export type JsonObject = Record<string, unknown>;

export const object: Check<JsonObject> = (value, name) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType(name, 'an object', value);
  return value as JsonObject;
};

/** Of any length, unless one is given. */
export function listOf<T>(entry: Check<T>, length?: number): Check<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw wrongType(name, 'a list', value);
    if (length !== undefined && value.length !== length)
      throw outOfRange(`the length of ${name}`, String(length), value.length);
    return value.map((one: unknown, i) => entry(one, `${name}[${i}]`));
  };
}

export const numbers =
  (length?: number, entry = finite): Check<Float64Array> =>
  (value, name) =>
    Float64Array.from(listOf(entry, length)(value, name));

/** For a field that may be left out. */
export const optional =
  <T>(given: Check<T>): Check<T | undefined> =>
  (value, name) =>
    value === undefined ? undefined : given(value, name);
