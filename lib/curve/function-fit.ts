// The fit of a model that is a function, by leastSquares.
import { checkedNumbers, columnOf, lengthOf } from '../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../arguments/columns.js';
import { describe, outOfRange, wrongType } from '../arguments/errors.js';
import { isThenable, toEvaluator } from '../evaluators/function.js';
import type { NamedPoint } from '../evaluators/naming.js';
import { NativeRows } from '../fitting/native/rows.js';
import { slopesOf } from '../inference/derived.js';
import type { Estimate } from '../inference/derived.js';
import { solve } from '../least-squares/solve.js';
import { dot, vector } from '../linalg/dense.js';
import { toStart } from '../search/space/start.js';
import { complete, waitFor } from '../support/work.js';
import type { Work } from '../support/work.js';
import { OBSERVED, ObservedLikelihood, observedResponse } from './likelihood.js';
import { observe } from './observations.js';
import type { Observations } from './observations.js';
import { scaleIn } from './options.js';
import type { Options } from './options.js';
import { inputsOf } from './predict.js';
import type { Curve } from './predict.js';
import { checkMeans, withCurve } from './result.js';
import type { CurveSolution } from './result.js';

export type ModelFunction = (x: unknown, params: unknown) => unknown;

/** What the model gets for each row: the one column's entry, or an object of several. */
function rowsOf(sources: UncheckedColumn[], names: readonly string[]): unknown[] {
  const length = lengthOf(sources);
  if (names.length === 1) return Array.from(sources[0].values);
  return Array.from({ length }, (_, i) => Object.fromEntries(names.map((name, j) => [name, sources[j].values[i]])));
}

/** The inverse. */
function columnsOf(rows: unknown[], names: readonly string[]): Record<string, unknown[]> {
  const column = (name: string): unknown[] => rows.map((row) => (row as ColumnsByName)[name]);
  return Object.fromEntries(names.map((name) => [name, names.length === 1 ? rows : column(name)]));
}

/** Whether it is a promise, which is then dropped. */
function isDroppedPromise(value: unknown): boolean {
  // Nobody will await it, and an unhandled rejection would end the process.
  if (isThenable(value)) value.then(undefined, () => undefined);
  return isThenable(value);
}

function checkValue(value: unknown, row: number): number {
  if (typeof value === 'number') return value;
  if (!isDroppedPromise(value)) throw wrongType(`the model's result for row ${row}`, 'a number', value);
  throw new TypeError('predict, band and invert cannot wait for an asynchronous model: call it yourself, with params');
}

const valuesOf = (model: ModelFunction, rows: unknown[], params: unknown): Float64Array =>
  vector(rows.length, (i) => checkValue(model(rows[i], params), i));

/** The same for a model that may be asynchronous. */
async function awaitedValuesOf(model: ModelFunction, rows: unknown[], params: unknown): Promise<Float64Array> {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const value = model(rows[i], params);
    values[i] = checkValue(isThenable(value) ? await value : value, i);
  }
  return values;
}

/** A misspelt parameter is undefined, and makes the model NaN. This says which names it reads that are not there. */
async function missingNames(model: ModelFunction, row: unknown, params: NamedPoint): Promise<string> {
  const missing = new Set<string>();
  const get = (target: NamedPoint, name: string | symbol): unknown => {
    if (typeof name === 'string' && !(name in target)) missing.add(describe(name));
    return Reflect.get(target, name);
  };
  await model(row, new Proxy({ ...params }, { get }));
  return missing.size > 0 ? ` The model reads ${[...missing].join(', ')}, which the parameters do not have.` : '';
}

function functionCurve(model: ModelFunction, names: string[], estimate: Estimate): Curve {
  return {
    inputs: () => names,
    over(columns, slopes) {
      const rows = rowsOf(inputsOf(columns, names), names);
      const at = (point: Float64Array): Float64Array => valuesOf(model, rows, estimate.space.argument(point));
      const outputs = (): Float64Array[] => [
        ...(slopes ? slopesOf(at, rows.length, estimate) : []),
        at(estimate.x.slice()),
      ];
      return { rows: rows.length, each: (visit) => visit(outputs(), 0) };
    },
  };
}

function* observationsIn({ family }: Options, observed: Float64Array[], label: string): Work<Observations> {
  const rows = NativeRows.of(observed);
  try {
    return yield* observe(observedResponse(family), rows, OBSERVED, (row) => `${label}[${row}]`);
  } finally {
    rows.close();
  }
}

/** Checked copies of the data: what the model gets for each row, the observations, and their `sigma` or trials. */
function dataFor(
  data: ColumnsByName,
  options: Options,
): { names: string[]; rows: unknown[]; observed: Float64Array[] } {
  const names = Object.hasOwn(data, 'x')
    ? ['x']
    : Object.keys(data).filter((name) => name !== 'y' && name !== options.sigma && name !== options.trials);
  const [y, ...inputs] = ['y', ...(names.length > 0 ? names : ['x'])].map((name) => columnOf(data, name, 'data'));
  const scale = scaleIn(options, data);
  const count = lengthOf([y, ...inputs, ...(typeof scale === 'number' ? [] : [scale])]);
  if (count === 0) throw outOfRange(y.label, 'at least one number long', y.values);
  for (const input of inputs) if (typeof input.values[0] === 'number') checkedNumbers(input);
  const observed = [
    checkedNumbers(y),
    typeof scale === 'number' ? new Float64Array(count).fill(scale) : checkedNumbers(scale),
  ];
  return { names, rows: rowsOf(inputs, names), observed };
}

export async function fitFunction(
  model: ModelFunction,
  data: ColumnsByName,
  parameters: unknown,
  options: Options,
): Promise<CurveSolution> {
  if (parameters === undefined) {
    throw new TypeError('a function needs its parameters, with a start or a range for each, such as { a: 1, k: 0.1 }');
  }
  const start = toStart(parameters, options.bounds, 'parameters');
  const { names, rows, observed } = dataFor(data, options);
  const observations = await complete(observationsIn(options, observed, 'data.y'));

  function* meansAt(values: Float64Array): Work<Float64Array> {
    let means: Float64Array = new Float64Array();
    yield* waitFor(async () => void (means = await awaitedValuesOf(model, rows, start.space.argument(values))));
    return means;
  }
  const likelihood =
    options.family === 'gaussian' ? undefined : new ObservedLikelihood(options.family, observed, meansAt);
  const residuals = async (params: unknown): Promise<Float64Array> => {
    const means = await awaitedValuesOf(model, rows, params);
    return likelihood?.residualsAt(means) ?? means.map((mean, i) => mean - observed[0][i]);
  };
  const sigma = options.sigma === undefined ? 1 : observed[1];
  const solution = await solve(
    toEvaluator(residuals, 'model', options.concurrency),
    start,
    { ...options, sigma, likelihood },
    {
      assessment: (end) => (checkMeans(end, options), end),
    },
  );

  const { result, estimate } = solution;
  if (result.reason === 'notFinite' && result.params)
    result.message += await missingNames(model, rows[0], result.params);
  Object.assign(result, { params: result.params ?? result.x.slice() });
  const squares = result.residuals.length > 0 ? dot(result.residuals, result.residuals) : NaN;
  return withCurve(solution, options, {
    curves: new Map([['y', functionCurve(model, names, estimate)]]),
    inputs: () => [{ values: rows }],
    measured() {
      const [y, n] = observed;
      const fromResiduals = (): Float64Array =>
        y.map((value, i) => (likelihood ? NaN : value + n[i] * result.residuals[i]));
      const means = isDroppedPromise(model(rows[0], result.params)) ? fromResiduals() : undefined;
      return [{ y, n, columns: columnsOf(rows, names), means }];
    },
    observations,
    squares,
  });
}
