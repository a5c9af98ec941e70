import { fileURLToPath } from 'node:url';
import { outOfRange, wrongType } from './errors.js';

/** Returns the value with its type, or throws an error that names it. */
export type Check<T> = (value: unknown, name: string) => T;

export function numberThat(wanted: string, holds: (value: number) => boolean): Check<number> {
  return (value, name) => {
    if (typeof value !== 'number') throw wrongType(name, wanted, value);
    if (!holds(value)) throw outOfRange(name, wanted, value);
    return value;
  };
}

export const finite = numberThat('a finite number', Number.isFinite);
export const positive = numberThat('a finite number above 0', (x) => x > 0 && x < Infinity);
export const positiveOrInfinite = numberThat('a number above 0, or Infinity', (x) => x > 0);
export const isNonNegative = (x: unknown): x is number => typeof x === 'number' && x >= 0 && x < Infinity;
export const nonNegative = numberThat('a finite number, 0 or more', isNonNegative);
export const decayRate = numberThat('a number in [0, 1)', (x) => x >= 0 && x < 1);
export const confidenceLevel = numberThat('a number between 0 and 1, such as 0.95', (x) => x > 0 && x < 1);
export const seed = numberThat('an integer', Number.isSafeInteger);

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Check<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  return numberThat(`an integer${range}`, (x) => Number.isInteger(x) && x >= least && x <= most);
}

export const boolean: Check<boolean> = (value, name) => {
  if (typeof value !== 'boolean') throw wrongType(name, 'true or false', value);
  return value;
};

export const text: Check<string> = (value, name) => {
  if (typeof value !== 'string' || value === '') throw wrongType(name, 'a non-empty string', value);
  return value;
};

/** A path or a file URL, as a path. */
export const path: Check<string> = (value, name) => {
  const location = value instanceof URL && value.protocol === 'file:' ? value.href : value;
  if (typeof location !== 'string' || location === '') throw wrongType(name, 'a path or a file URL', value);
  return location.startsWith('file://') ? fileURLToPath(location) : location;
};

export function callable<F extends (...args: never[]) => unknown>(): Check<F> {
  return (value, name) => {
    if (typeof value !== 'function') throw wrongType(name, 'a function', value);
    return value as F;
  };
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return (value, name) => {
    if (choices.includes(value as T)) return value as T;
    const wanted = `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`;
    throw typeof value === 'string' ? outOfRange(name, wanted, value) : wrongType(name, wanted, value);
  };
}

export const signal: Check<AbortSignal> = (value, name) => {
  if (!(value instanceof AbortSignal)) throw wrongType(name, 'an AbortSignal', value);
  return value;
};

/** For a value that is the user's own, or that is checked later against other arguments. */
export const anything: Check<unknown> = (value) => value;
