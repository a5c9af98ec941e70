// The fit of a model that is a function, by leastSquares.
import { describe, outOfRange, wrongType } from '../arguments/errors.js';
import { toEvaluator } from '../evaluators/function.js';
import type { NamedPoint } from '../evaluators/naming.js';
import type { AnyFit } from '../least-squares/result.js';
import { solve } from '../least-squares/solve.js';
import type { Solution } from '../least-squares/solve.js';
import { clamp, vector } from '../linalg/dense.js';
import { toStart } from '../search/space/start.js';
import type { Start } from '../search/space/start.js';
import { checkedNumbers, columnOf, lengthOf } from './data.js';
import type { Source, Table } from './data.js';
import { explained } from './explained.js';
import { sigmaOf } from './options.js';
import type { Options } from './options.js';
import { inputsOf, withCurve } from './predict.js';
import type { Curve } from './predict.js';

export type ModelFunction = (x: unknown, params: unknown) => unknown;

/** What the model gets for each row: the one column's entry, or an object of several. */
function rowsOf(sources: Source[], names: readonly string[]): unknown[] {
  const length = lengthOf(sources);
  if (names.length === 1) return Array.from(sources[0].values);
  return Array.from({ length }, (_, i) => Object.fromEntries(names.map((name, j) => [name, sources[j].values[i]])));
}

function valuesOf(model: ModelFunction, rows: unknown[], params: unknown): Float64Array {
  return vector(rows.length, (i) => {
    const value = model(rows[i], params);
    if (typeof value !== 'number') throw wrongType(`the model's result for row ${i}`, 'a number', value);
    return value;
  });
}

/** A misspelt parameter is undefined, and makes the model NaN. This says which names it reads that are not there. */
function missingNames(model: ModelFunction, row: unknown, params: NamedPoint): string {
  const missing = new Set<string>();
  const get = (target: NamedPoint, name: string | symbol): unknown => {
    if (typeof name === 'string' && !(name in target)) missing.add(describe(name));
    return Reflect.get(target, name);
  };
  model(row, new Proxy({ ...params }, { get }));
  return missing.size > 0 ? ` The model reads ${[...missing].join(', ')}, which the parameters do not have.` : '';
}

/** A difference spans this share of a standard error, over which the curve is as good as straight. */
const PROBE = 1e-4;

/** It spans at least this share of the parameter, so that rounding leaves it some digits. */
const LEAST_PROBE = 1e-11;

function functionCurve(
  model: ModelFunction,
  names: string[],
  { space, box }: Start,
  { result, uncertainty }: Solution,
): Curve {
  const x = Float64Array.from(result.x);
  const [lower, upper] = box ? [space.outward(box.lower), space.outward(box.upper)] : [];
  return {
    over(columns, slopes) {
      const rows = rowsOf(inputsOf(columns, names), names);
      const at = (point: Float64Array): Float64Array => valuesOf(model, rows, space.argument(point));
      const slope = (error: number, j: number): Float64Array => {
        if (error === 0) return new Float64Array(rows.length);
        const size = Math.abs(x[j]);
        const reach = Math.max(PROBE * (error < Infinity ? error : size || 1), LEAST_PROBE * size);
        const [low, high] = [-reach, reach].map((step) =>
          clamp(x[j] + step, lower?.[j] ?? -Infinity, upper?.[j] ?? Infinity),
        );
        const below = at(x.with(j, low));
        return at(x.with(j, high)).map((value, i) => (value - below[i]) / (high - low));
      };
      const errors = slopes && uncertainty ? uncertainty.stderr : [];
      return { rows: rows.length, each: (visit) => visit([...Array.from(errors, slope), at(x.slice())], 0) };
    },
  };
}

export async function fitFunction(
  model: ModelFunction,
  data: Table,
  parameters: unknown,
  options: Options,
): Promise<AnyFit> {
  if (parameters === undefined) {
    throw new TypeError('a function needs its parameters, with a start or a range for each, such as { a: 1, k: 0.1 }');
  }
  const start = toStart(parameters, options.bounds, 'parameters');
  const names = Object.hasOwn(data, 'x')
    ? ['x']
    : Object.keys(data).filter((name) => name !== 'y' && name !== options.sigma);
  const [y, ...inputs] = ['y', ...(names.length > 0 ? names : ['x'])].map((name) => columnOf(data, name, 'data'));
  const given = sigmaOf(options.sigma, data);
  if (lengthOf([y, ...inputs, ...(typeof given === 'number' ? [] : [given])]) === 0) {
    throw outOfRange(y.label, 'at least one number long', y.values);
  }
  for (const input of inputs) if (typeof input.values[0] === 'number') checkedNumbers(input);
  const [observed, rows] = [checkedNumbers(y), rowsOf(inputs, names)];
  const sigma = typeof given === 'number' ? given : checkedNumbers(given);

  const residuals = (params: unknown): Float64Array =>
    valuesOf(model, rows, params).map((value, i) => value - observed[i]);
  const solution = await solve(toEvaluator(residuals, 'model'), start, { ...options, sigma });
  const { result, uncertainty } = solution;
  if (result.reason === 'notFinite' && result.params) result.message += missingNames(model, rows[0], result.params);
  Object.assign(result, { params: result.params ?? result.x.slice(), r2: explained(solution, observed, sigma) });
  return withCurve(result, functionCurve(model, names, start, solution), uncertainty);
}
