// What --save writes. docs/models.md describes it, and every later release must open it.
import * as check from '../../arguments/checks.js';
import type { Check } from '../../arguments/checks.js';
import { outOfRange, wrongType } from '../../arguments/errors.js';
import { openCurve } from '../../curve/saved.js';
import type { SavedCurve } from '../../curve/saved.js';
import { predict } from '../../fit/model.js';
import { namesOf } from '../../table/levels.js';
import type { Source } from '../../table/types.js';
import { quoted } from '../output/words.js';

export const FORMAT = 'madam-model';
const VERSION = 1;

export interface SavedLinear {
  kind: 'linear';
  target: string;
  intercept: number;
  coefficients: Record<string, number>;
}

export type Saved = SavedLinear | ({ kind: 'curve' } & SavedCurve);

/** What a model of either kind computes. */
interface Equation {
  target: string;
  /** The columns of numbers that it reads, with one for each level of a category but the first. */
  names: string[];
  /** `data` has those columns, row by row. */
  predict(data: Float64Array, rows: number): Float64Array;
}

export interface Model extends Equation {
  /** How to make those columns from a file's. */
  sources: Source[];
  missing: string[];
}

type Fields = Record<string, unknown>;

const object: Check<Fields> = (value, name) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType(name, 'an object', value);
  return value as Fields;
};

function listOf<T>(entry: Check<T>): Check<T[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw wrongType(name, 'a list', value);
    return value.map((one: unknown, i) => entry(one, `${name}[${i}]`));
  };
}

const source: Check<Source> = (value, label) => {
  const fields = object(value, label);
  const name = check.text(fields.name, `${label}.name`);
  const type = check.oneOf('number', 'date', 'category')(fields.type, `${label}.type`);
  if (type === 'category') return { name, type, levels: listOf(check.text)(fields.levels, `${label}.levels`) };
  if (type === 'date' || fields.sign === undefined) return { name, type };
  return { name, type, sign: check.text(fields.sign, `${label}.sign`) };
};

function linearEquation(fields: Fields): Equation {
  const entries = Object.entries(object(fields.coefficients, 'coefficients'));
  if (entries.length === 0) throw outOfRange('coefficients', 'those of at least one column', fields.coefficients);
  const coefficients = Float64Array.from(entries, ([name, value]) =>
    check.finite(value, `the coefficient of ${quoted(name)}`),
  );
  const intercept = check.finite(fields.intercept, 'intercept');
  return {
    target: check.text(fields.target, 'target'),
    names: entries.map(([name]) => name),
    predict: (data, rows) => predict({ data, rows, cols: entries.length }, coefficients, intercept),
  };
}

function curveEquation(fields: Fields): Equation {
  const curve = openCurve(fields);
  const names = curve.columns;
  return {
    target: curve.target,
    names,
    predict(data, rows) {
      const column = (j: number): Float64Array => new Float64Array(rows).map((_, i) => data[i * names.length + j]);
      // A formula that reads no column is given one, to tell it the number of rows.
      if (names.length === 0) return curve.predict({ row: new Float64Array(rows) });
      return curve.predict(Object.fromEntries(names.map((name, j) => [name, column(j)])));
    },
  };
}

function equationOf(fields: Fields): Equation {
  const kind = check.oneOf('linear', 'curve')(fields.kind, 'kind');
  return kind === 'linear' ? linearEquation(fields) : curveEquation(fields);
}

/** The file's content. Of the table's sources, it keeps those that a prediction reads. */
export function toDocument(saved: Saved, sources: Source[], missing: string[]): object {
  const names = new Set(equationOf({ ...saved }).names);
  const used = sources.filter((one) => namesOf(one).length === 0 || namesOf(one).some((name) => names.has(name)));
  // A column is read twice if it is both the weights and a predictor.
  const columns = [...new Map(used.map((one) => [one.name, one])).values()];
  return { format: FORMAT, version: VERSION, ...saved, columns, missing };
}

/** Throws a TypeError or a RangeError that says what is wrong with it. */
export function fromDocument(document: unknown): Model {
  if ((document as Fields | null)?.format !== FORMAT)
    throw new TypeError('it is not a model that madam fit --save wrote');
  const fields = document as Fields;
  const version = check.integer(1)(fields.version, 'version');
  if (version > VERSION) {
    throw new RangeError(
      `its format version, ${version}, is newer than the ${VERSION} that this release reads: upgrade madam-opt`,
    );
  }
  const equation = equationOf(fields);
  const sources = listOf(source)(fields.columns, 'columns');
  const [made, read] = [new Set(sources.flatMap(namesOf)), new Set(equation.names)];
  const absent = equation.names.find((name) => !made.has(name));
  if (absent !== undefined) throw new RangeError(`it uses ${quoted(absent)}, which its columns do not give`);
  const idle = fields.kind === 'linear' ? [...made].find((name) => !read.has(name)) : undefined;
  if (idle !== undefined) throw new RangeError(`it has no coefficient for ${quoted(idle)}`);
  return { ...equation, sources, missing: listOf(check.text)(fields.missing, 'missing') };
}
