import { types } from 'node:util';
import { messageOf, wrongType } from '../arguments/errors.js';

/** What JSON can hold. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** JSON would make an object of a typed array, and lose what is in a Map or a Set. */
function plain(_: string, value: unknown): unknown {
  if (types.isMap(value)) return Object.fromEntries(value as Map<string, unknown>);
  return types.isTypedArray(value) || types.isSet(value) ? [...value] : value;
}

/** A copy of what a loss gave as `extra`, as it will be when it is read back from a journal. */
export function toExtra(value: unknown, name: string): Json | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'function' || typeof value === 'symbol') throw wrongType(name, 'JSON', value);
  try {
    return JSON.parse(JSON.stringify(value, plain)) as Json;
  } catch (error) {
    throw new TypeError(`${name} must be JSON: ${messageOf(error).split('\n')[0]}`, { cause: error });
  }
}
