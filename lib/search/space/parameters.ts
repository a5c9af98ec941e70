import { toBox } from '../../arguments/bounds.js';
import * as check from '../../arguments/checks.js';
import { describe, outOfRange, wrongType } from '../../arguments/errors.js';
import { hinted } from '../../arguments/options.js';
import type { Parsed } from '../../arguments/options.js';
import type { Choice, Condition } from '../../evaluators/naming.js';

/** A checked parameter. A choice counts as its index, and a fixed one has `min` and `max` at its start. */
export interface Parameter {
  name: string;
  /** Only if the user gave one. */
  start?: number;
  min: number;
  max: number;
  log: boolean;
  integer: boolean;
  choices?: readonly Choice[];
  /** It exists only where all of these hold. */
  when?: readonly Condition[];
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]';

const isChoice = (value: unknown): boolean =>
  value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);

function choices(value: unknown, name: string): Choice[] {
  if (!Array.isArray(value)) throw wrongType(name, 'an array', value);
  if (value.length === 0) throw outOfRange(name, 'at least one choice long', value);
  const odd = value.findIndex((choice) => !isChoice(choice));
  if (odd >= 0) throw wrongType(`${name}[${odd}]`, 'a string, a finite number, true, false or null', value[odd]);
  if (new Set(value).size < value.length) throw outOfRange(name, 'all different', value);
  return [...(value as Choice[])];
}

const limit = check.numberThat('a number', (x) => !Number.isNaN(x));

/** The searches that know of conditions take them out first. */
function when(_: unknown, name: string): never {
  throw new TypeError(`${name} is for searches such as minimize: a curve has all its parameters`);
}

const KEYS = {
  start: check.anything,
  min: limit,
  max: limit,
  log: check.boolean,
  integer: check.boolean,
  fixed: check.boolean,
  choices,
  when,
};

type ParameterSpec = Parsed<typeof KEYS>;

function checkedKeys(spec: unknown, label: string): ParameterSpec {
  if (typeof spec === 'number') return { start: check.finite(spec, label) };
  if (!isRecord(spec)) throw wrongType(label, 'a number, or an object such as { min, max } or { choices }', spec);
  const known = Object.keys(KEYS);
  const entries = Object.entries(spec).map(([key, value]) => {
    if (!known.includes(key)) {
      const hint = hinted(key, known, `The keys are ${known.join(', ')}`);
      throw new TypeError(`${label} has the unknown key ${describe(key)}${hint}`);
    }
    return [key, value === undefined ? value : KEYS[key as keyof ParameterSpec](value, `${key} of ${label}`)];
  });
  return Object.fromEntries(entries) as ParameterSpec;
}

function choiceParameter(given: ParameterSpec, choices: Choice[], label: string): Omit<Parameter, 'name'> {
  const stray = (['min', 'max', 'log', 'integer'] as const).find((key) => (given[key] ?? false) !== false);
  if (stray) throw new TypeError(`${label} has choices, so it cannot have ${stray}`);
  const start = given.start === undefined ? undefined : choices.indexOf(given.start as Choice);
  if (start === -1) throw outOfRange(`start of ${label}`, `one of ${describe(choices)}`, given.start);
  return { start, min: 0, max: choices.length - 1, log: false, integer: false, choices };
}

function numberParameter(given: ParameterSpec, label: string): Omit<Parameter, 'name'> {
  const { log = false, integer = false } = given;
  let { min = -Infinity, max = Infinity } = given;
  if (min > max || min === Infinity || max === -Infinity) {
    throw new RangeError(`${label} has an empty range, from ${min} to ${max}`);
  }
  const start = given.start === undefined ? undefined : check.finite(given.start, `start of ${label}`);
  if (start !== undefined && (start < min || start > max)) {
    throw outOfRange(`start of ${label}`, `within its range, from ${min} to ${max}`, start);
  }
  for (const [key, value] of log ? Object.entries({ min: given.min, max: given.max, start }) : []) {
    if (value !== undefined && value <= 0) throw outOfRange(`${key} of ${label}`, 'above 0 under log', value);
  }
  if (!integer) return { start, min, max, log, integer };

  if (start !== undefined && !Number.isSafeInteger(start)) throw outOfRange(`start of ${label}`, 'an integer', start);
  if (Math.ceil(min) > max) throw new RangeError(`${label} has no integer in its range, from ${min} to ${max}`);
  [min, max] = [Math.ceil(log ? Math.max(min, 1) : min), Math.floor(max)];
  // Adding 0 turns -0 into 0, which would otherwise count as another point.
  return { start: start === undefined ? start : start + 0, min: min + 0, max: max + 0, log, integer };
}

export const isDiscrete = ({ choices, integer, min, max }: Parameter): boolean => !!choices || (integer && min < max);

export const labelOf = (name: string): string => `parameter ${describe(name)}`;

export function toParameter(name: string, spec: unknown, lower = -Infinity, upper = Infinity): Parameter {
  const label = labelOf(name);
  const given = checkedKeys(spec, label);
  if (lower > (given.min ?? -Infinity)) given.min = lower;
  if (upper < (given.max ?? Infinity)) given.max = upper;
  const parameter = given.choices ? choiceParameter(given, given.choices, label) : numberParameter(given, label);
  if (!given.fixed) return { name, ...parameter };
  const { start } = parameter;
  if (start === undefined) throw new TypeError(`${label} is fixed, so it needs a start`);
  return { name, ...parameter, min: start, max: start };
}

/** Checks named parameters, of which some may have neither a start nor a range. `bounds` narrow them, in key order. */
export function toParameters(specs: Record<string, unknown>, bounds?: unknown): Parameter[] {
  const entries = Object.entries(specs);
  const box = toBox(bounds, new Float64Array(entries.length));
  return entries.map(([name, spec], i) => toParameter(name, spec, box?.lower[i], box?.upper[i]));
}

/** Its own start, the first choice, or the middle of its range. */
export function startOf({ name, start, min, max, log, integer, choices }: Parameter): number {
  if (start !== undefined || choices) return start ?? 0;
  if (!Number.isFinite(min) || !Number.isFinite(max)) {
    throw new TypeError(`${labelOf(name)} needs a start, or a finite min and max`);
  }
  const middle = Math.min(Math.max(log ? Math.sqrt(min) * Math.sqrt(max) : min / 2 + max / 2, min), max);
  if (integer && Math.abs(middle) >= Number.MAX_SAFE_INTEGER) {
    throw new RangeError(
      `${labelOf(name)} needs a start: the middle of its range, ${middle}, is too large to count from`,
    );
  }
  return integer ? Math.round(middle) + 0 : middle;
}
