// Checks a call with a formula.
import { outOfRange, wrongType } from '../arguments/errors.js';
import { clamp, vector } from '../linalg/dense.js';
import { isRecord, labelOf, toParameters } from '../search/space/parameters.js';
import type { Parameter } from '../search/space/parameters.js';
import { columnOf, lengthOf } from './data.js';
import type { Source, Table } from './data.js';
import { column, constant, namesOf } from './formula/expression.js';
import { parseFormula } from './formula/formula.js';
import type { Formula } from './formula/formula.js';
import { Model } from './model.js';
import { checkNames } from './names.js';
import { curveOptions, sigmaOf } from './options.js';
import type { Options } from './options.js';

/** `mostOutputs` in native/kernels/curve_table.h, less the residual. */
export const MOST_PARAMETERS = 200;

/** No name in a formula has a backtick. */
const SIGMA = '`sigma';

export interface Task {
  model: Model;
  /** In the order of the model's columns. */
  sources: Source[];
  rows: number;
  /** The data's columns that the formula does not use. */
  unused: string[];
  parameters: Parameter[];
  lower: Float64Array;
  upper: Float64Array;
  /** The starts that were given, and NaN for the others. */
  kept: Float64Array;
  /** The same, with the value nearest to 1 for the others. */
  start: Float64Array;
  options: Options;
  byName: <T>(list: ArrayLike<T>) => Record<string, T>;
}

/** A server fits a few formulas over and over, and compiling one takes longer than a small fit. */
const MOST_REMEMBERED = 64;

function remembering<T>(): (key: unknown[], make: () => T) => T {
  const memory = new Map<string, T>();
  return (parts, make) => {
    const key = JSON.stringify(parts);
    const value = memory.get(key) ?? make();
    memory.delete(key);
    memory.set(key, value);
    for (const oldest of memory.keys()) if (memory.size > MOST_REMEMBERED) memory.delete(oldest);
    return value;
  };
}

const formulas = remembering<{ formula: Formula; names: string[] }>();
const models = remembering<Model>();

/** The formula, and its parameters: in the user's order if all were named, and otherwise as they appear. */
function read(text: string, columns: string[], declared: string[]): { formula: Formula; names: string[] } {
  const formula = parseFormula(text, (name) => columns.includes(name));
  const names = namesOf('parameter', formula.right);
  const option = declared.find((name) => Object.hasOwn(curveOptions, name) && !formula.positions.has(name));
  if (option !== undefined) {
    throw new TypeError(
      `the formula has no parameter '${option}'. Options come fourth: curveFit(formula, data, {}, options)`,
    );
  }
  checkNames(formula, columns, declared);
  if (names.length > MOST_PARAMETERS) {
    throw outOfRange("the number of the formula's parameters", `${MOST_PARAMETERS} or less`, names.length);
  }
  return { formula, names: declared.length === names.length ? declared : names };
}

export function formulaTask(text: string, data: Table, given: unknown, options: Options): Task {
  if (!isRecord(given)) throw wrongType('parameters', 'an object, such as { k: 0.1 }', given);
  const [columns, declared] = [Object.keys(data), Object.keys(given)];
  const { formula, names } = formulas([text, columns, declared], () => read(text, columns, declared));
  const specs = Object.fromEntries(names.map((name) => [name, Object.hasOwn(given, name) ? (given[name] ?? {}) : {}]));
  const parameters = toParameters(specs, options.bounds);
  const worded = parameters.find(({ choices }) => choices?.some((choice) => typeof choice !== 'number'));
  if (worded) throw wrongType(`the choices of ${labelOf(worded.name)}`, 'numbers in a formula', worded.choices);

  const sigma = sigmaOf(options.sigma, data);
  const order = parameters.map(({ name }) => name);
  const free = parameters.filter(({ min, max }) => min < max).map(({ name }) => name);
  const weight = typeof sigma === 'number' ? sigma : SIGMA;
  const model = models(
    [text, columns, order, free, weight],
    () => new Model(formula, typeof weight === 'number' ? constant(weight) : column(weight), order, free),
  );
  const used = model.layout.columns;
  const sources = used.map((name) =>
    name === SIGMA && typeof sigma !== 'number' ? sigma : columnOf(data, name, 'data'),
  );
  const rows = lengthOf(sources);
  if (rows === 0) throw outOfRange(sources[0].label, 'at least one number long', sources[0].values);

  const each = (entry: (parameter: Parameter) => number): Float64Array =>
    vector(parameters.length, (j) => entry(parameters[j]));
  const lower = each(({ min, log }) => (log ? Math.max(min, Number.MIN_VALUE) : min));
  const upper = each(({ max }) => max);
  const kept = each(({ start }) => start ?? NaN);
  const start = kept.map((value, j) => (Number.isNaN(value) ? clamp(1, lower[j], upper[j]) : value));
  const unused = columns.filter((name) => !used.includes(name));
  return {
    model,
    sources,
    rows,
    unused,
    parameters,
    lower,
    upper,
    kept,
    start,
    options,
    byName: (list) => Object.fromEntries(order.map((name, j) => [name, list[j]])),
  };
}
