// A study keeps its space and its trials by name, so that both can be read under another space.
import { describe, outOfRange, wrongType } from '../arguments/errors.js';
import { hinted } from '../arguments/options.js';
import { exists, toNamed } from '../evaluators/naming.js';
import type { Choice, Condition, NamedPoint } from '../evaluators/naming.js';
import { vector } from '../linalg/dense.js';
import { toConditionalParameters } from '../search/space/conditions.js';
import { isRecord, labelOf, startOf } from '../search/space/parameters.js';
import type { Parameter } from '../search/space/parameters.js';
import type { NamedStart } from '../search/space/types.js';
import { recordOf } from '../support/records.js';

export const hasRange = ({ min, max }: Parameter): boolean => Number.isFinite(min) && Number.isFinite(max);

export function checkRanges(parameters: readonly Parameter[]): readonly Parameter[] {
  const open = parameters.find((parameter) => !hasRange(parameter));
  if (open) throw new TypeError(`${labelOf(open.name)} needs a finite min and max, or choices, or to be fixed`);
  parameters.forEach(startOf);
  return parameters;
}

export function toSpace(space: unknown): readonly Parameter[] {
  if (!isRecord(space)) throw wrongType('space', 'an object such as { rate: { min: 0, max: 1 } }', space);
  if (Object.keys(space).length === 0) throw outOfRange('space', 'an object with at least one parameter', space);
  return checkRanges(toConditionalParameters(space));
}

const spelled = ({ choices }: Parameter, value: number): Choice => (choices ? choices[value] : value);

/** The inverse of `toSpace`. */
export function specsOf(parameters: readonly Parameter[]): NamedStart {
  const condition = ({ index, values }: Condition): [string, Choice[]] => [
    parameters[index].name,
    values.map((value) => spelled(parameters[index], value)),
  ];
  return recordOf(parameters, (i) => {
    const { start, min, max, log, integer, choices, when } = parameters[i];
    return {
      ...(choices ? { choices } : { min, max }),
      ...(start !== undefined && { start: spelled(parameters[i], start) }),
      ...(start !== undefined && min === max && { fixed: true }),
      ...(log && { log }),
      ...(integer && { integer }),
      ...(when && { when: Object.fromEntries(when.map(condition)) }),
    } as NamedStart[string];
  });
}

/** Turns trials into points. One that lacks a parameter has its start. A choice that is gone gets an index past the rest. */
export function pointsOf(parameters: readonly Parameter[], trials: readonly NamedPoint[]): Float64Array[] {
  const known = parameters.map(({ choices }) => choices && [...choices]);
  return trials.map((params) =>
    vector(parameters.length, (i) => {
      if (!Object.hasOwn(params, parameters[i].name)) return startOf(parameters[i]);
      const [value, choices] = [params[parameters[i].name], known[i]];
      if (!choices) return typeof value === 'number' ? value : NaN;
      return choices.includes(value) ? choices.indexOf(value) : choices.push(value) - 1;
    }),
  );
}

/** A trial's values, and the start of each parameter that has been added since. */
export function withStarts(parameters: readonly Parameter[], params: NamedPoint): NamedPoint {
  return { ...toNamed(pointsOf(parameters, [params])[0], parameters), ...params };
}

function checkValue({ name, min, max, integer, choices }: Parameter, value: unknown, at: number): void {
  const label = `${describe(name)} in params`;
  if (!choices && typeof value !== 'number') throw wrongType(label, 'a number', value);
  if (at >= min && at <= max && (!integer || Number.isInteger(at))) return;
  const range = `${integer ? 'an integer' : 'a number'} from ${min} to ${max}`;
  throw outOfRange(label, choices ? `one of ${describe(choices.slice(min, max + 1))}` : range, value);
}

/** Checks that the user's values are a point of the space. Only a fixed parameter may be left out. */
export function toParams(parameters: readonly Parameter[], params: unknown): NamedPoint {
  if (!isRecord(params)) throw wrongType('params', 'an object with a value for each parameter', params);
  const given = Object.fromEntries(Object.entries(params).filter(([, value]) => value !== undefined)) as NamedPoint;
  const names = parameters.map(({ name }) => name);
  const stray = Object.keys(given).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new TypeError(`params has the unknown parameter ${describe(stray)}${hinted(stray, names)}`);
  const [x] = pointsOf(parameters, [given]);
  parameters.forEach((parameter, i) => {
    const { name, min, max } = parameter;
    if (Object.hasOwn(given, name)) checkValue(parameter, given[name], x[i]);
    else if (min < max && exists(x, i, parameters)) throw new TypeError(`params has no value for ${describe(name)}`);
  });
  const idle = names.find((name, i) => Object.hasOwn(given, name) && !exists(x, i, parameters));
  if (idle !== undefined)
    throw new RangeError(`params has ${describe(idle)}, which does not exist with the other values`);
  return toNamed(x, parameters);
}
