// What --save writes. docs/models.md describes it, and every later release must open it.
import * as check from '../../arguments/checks.js';
import type { Check } from '../../arguments/checks.js';
import { listOf, object } from '../../arguments/json.js';
import type { JsonObject } from '../../arguments/json.js';
import type { SavedCurve } from '../../curve/saved.js';
import { namesOf } from '../../table/levels.js';
import type { Source } from '../../table/types.js';
import { quoted } from '../output/words.js';
import { curveEquation } from './curve.js';
import { linearEquation } from './linear.js';
import type { SavedLinear } from './linear.js';
import type { Equation, Task, TaskFlags } from './task.js';

export const FORMAT = 'madam-model';
const VERSION = 2;

export type Saved = SavedLinear | ({ kind: 'curve' } & SavedCurve);

export interface Model extends Task {
  /** How to make the columns that it reads from a file's. */
  sources: Source[];
  missing: string[];
}

const source: Check<Source> = (value, label) => {
  const fields = object(value, label);
  const name = check.text(fields.name, `${label}.name`);
  const type = check.oneOf('number', 'date', 'category', 'label')(fields.type, `${label}.type`);
  if (type === 'category' || type === 'label')
    return { name, type, levels: listOf(check.text)(fields.levels, `${label}.levels`) };
  if (type === 'date' || fields.sign === undefined) return { name, type };
  return { name, type, sign: check.text(fields.sign, `${label}.sign`) };
};

function equationOf(fields: JsonObject): Equation {
  const kind = check.oneOf('linear', 'curve')(fields.kind, 'kind');
  return kind === 'linear' ? linearEquation(fields) : curveEquation(fields);
}

/** The file's content. */
export function toDocument(saved: Saved, sources: Source[], missing: string[]): object {
  // A column is read twice if it is both the weights and a predictor.
  const columns = [...new Map(sources.map((one) => [one.name, one])).values()];
  return { format: FORMAT, version: VERSION, ...saved, columns, missing };
}

function checkAbility({ hasErrors }: Equation, version: number, { intervals, invert }: TaskFlags): void {
  if (version === 1 && (intervals ?? invert)) {
    const lack = intervals
      ? "the fit's errors, which --intervals needs"
      : 'the range of the data, which --invert needs';
    throw new RangeError(`it was saved in format version 1, without ${lack}: fit and save it again`);
  }
  if (intervals && !hasErrors) {
    throw new RangeError(
      'it has no intervals, since its fit had a penalty, no degrees of freedom or over 2,000 columns',
    );
  }
}

/** Throws a TypeError or a RangeError that says what is wrong with it. */
export function fromDocument(document: unknown, flags: TaskFlags): Model {
  if ((document as JsonObject | null)?.format !== FORMAT)
    throw new TypeError('it is not a model that madam fit --save wrote');
  const fields = document as JsonObject;
  const version = check.integer(1)(fields.version, 'version');
  if (version > VERSION) {
    throw new RangeError(
      `its format version, ${version}, is newer than the ${VERSION} that this release reads: upgrade madam-opt`,
    );
  }
  const equation = equationOf(fields);
  const sources = listOf(source)(fields.columns, 'columns');
  checkAbility(equation, version, flags);
  const task = equation.taskFor(flags, sources);
  const made = new Set(sources.flatMap(namesOf));
  const absent = task.names.find((name) => !made.has(name));
  if (absent !== undefined) throw new RangeError(`it uses ${quoted(absent)}, which its columns do not give`);
  const known = new Set([...equation.names, fields.target, fields.weights]);
  const idle = fields.kind === 'linear' ? [...made].find((name) => !known.has(name)) : undefined;
  if (idle !== undefined) throw new RangeError(`it has no coefficient for ${quoted(idle)}`);
  const read = new Set(task.names);
  const used = sources.filter((one) => namesOf(one).length === 0 || namesOf(one).some((name) => read.has(name)));
  return { ...task, sources: used, missing: listOf(check.text)(fields.missing, 'missing') };
}
