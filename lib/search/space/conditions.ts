import { describe, outOfRange, wrongType } from '../../arguments/errors.js';
import type { Condition } from '../../evaluators/naming.js';
import { mapValues } from '../../support/records.js';
import { isRecord, labelOf, toParameters } from './parameters.js';
import type { Parameter } from './parameters.js';

function toCondition(name: string, wanted: unknown, label: string, parameters: readonly Parameter[]): Condition {
  const index = parameters.findIndex((parameter) => parameter.name === name);
  if (index < 0) throw new TypeError(`${label} names ${describe(name)}, which is not a parameter`);
  const { choices, integer } = parameters[index];
  if (!choices && !integer) throw new TypeError(`${label} names ${describe(name)}, which is no choice or integer`);
  const list: unknown[] = Array.isArray(wanted) ? wanted : [wanted];
  const values = list.map((value) => (choices ? (choices as unknown[]).indexOf(value) : value));
  if (list.length === 0 || !values.every((value) => (choices ? value !== -1 : Number.isInteger(value)))) {
    const one = choices ? `one of ${describe(choices)}` : 'an integer';
    throw outOfRange(`${describe(name)} in ${label}`, `${one}, or a list of such`, wanted);
  }
  return { index, values: values as number[] };
}

function checkNoCircle(parameters: readonly Parameter[], i: number, below: readonly number[] = []): void {
  if (below.includes(i)) throw new TypeError(`${labelOf(parameters[i].name)} depends on itself through when`);
  for (const { index } of parameters[i].when ?? []) checkNoCircle(parameters, index, [...below, i]);
}

/** Checks named parameters, of which some may exist only `when` others have certain values. */
export function toConditionalParameters(specs: Record<string, unknown>, bounds?: unknown): Parameter[] {
  const plain = toParameters(
    mapValues(specs, (spec) => (isRecord(spec) && 'when' in spec ? { ...spec, when: undefined } : spec)),
    bounds,
  );
  const parameters = plain.map((parameter) => {
    const [spec, label] = [specs[parameter.name], `when of ${labelOf(parameter.name)}`];
    const when = isRecord(spec) ? spec.when : undefined;
    if (when === undefined) return parameter;
    if (!isRecord(when)) throw wrongType(label, "an object such as { kernel: 'rbf' }", when);
    return { ...parameter, when: Object.entries(when).map(([name, value]) => toCondition(name, value, label, plain)) };
  });
  parameters.forEach((_, i) => checkNoCircle(parameters, i));
  return parameters;
}
