// Checks a call with a formula.
import { columnOf, lengthOf, numbersOf } from '../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../arguments/columns.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { Response } from '../fitting/families.js';
import { CompiledFormula } from '../fitting/native/compiled-formula.js';
import { COPIED_AT_ONCE } from '../fitting/native/rows.js';
import { MOST_PARAMETERS } from '../formula/compile.js';
import { column, constant, HIDDEN, namesOf } from '../formula/expression.js';
import { parseFormula } from '../formula/formula.js';
import type { Formula } from '../formula/formula.js';
import { namerFor } from '../formula/groups.js';
import { RESPONSE } from '../formula/responses.js';
import type { Clock } from '../formula/states.js';
import { clamp, range, vector } from '../linalg/dense.js';
import { isRecord, labelOf, toParameters } from '../search/space/parameters.js';
import type { Parameter } from '../search/space/parameters.js';
import { namedStart } from '../search/space/start.js';
import type { Start } from '../search/space/start.js';
import { recordOf } from '../support/records.js';
import { atOnce } from '../support/work.js';
import type { Work } from '../support/work.js';
import type { Caller } from './caller.js';
import type { Groups } from './grouped/curve.js';
import { checkNames } from './names.js';
import { checkTimeless, curveOptions, namedColumn, scalesIn } from './options.js';
import type { Options } from './options.js';
import { ResponseStack } from './responses.js';
import { firstTimeIn } from './series.js';

/** The column of `sigma` or of the trials. */
export const SCALE = `${HIDDEN}scale`;

export interface FormulaCall {
  model: CompiledFormula;
  /** In the order of the model's columns. */
  sources: UncheckedColumn[];
  rows: number;
  /** The data's row that each of these comes from, unless they are the data's own. `caller` allows for it. */
  origins?: Uint32Array;
  /** If the parameters are those of the levels of a formula with grouped ones. */
  groups?: Groups;
  /** The data's columns that the formula does not use. */
  unused: string[];
  parameters: Parameter[];
  /** Those that were given, and NaN for the others. */
  starts: Float64Array;
  /** The same in coordinates, with the value nearest to 1 for the others. */
  start: Start;
  options: Options;
  caller: Caller;
  /** Where a search for the lowest minimum and its twin has ended, if one was made elsewhere. */
  found?: Float64Array;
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

interface ReadFormula {
  formula: Formula;
  named: { name: string }[];
}

const formulas = remembering<ReadFormula>();
const models = remembering<CompiledFormula>();

/** The formula, and its parameters: in the user's order if all were named, and otherwise as they appear. */
function read(text: string, columns: string[], declared: string[], clock: Clock, caller: Caller): ReadFormula {
  const formula = parseFormula(text, (name) => columns.includes(name), clock);
  const names = namesOf('parameter', formula.right);
  const option = declared.find((name) => Object.hasOwn(curveOptions, name) && !formula.positions.has(name));
  if (option !== undefined) {
    throw new TypeError(
      `the formula has no parameter '${option}'. Options come fourth: curveFit(formula, data, {}, options)`,
    );
  }
  checkNames(formula, columns, declared, caller);
  if (names.length > MOST_PARAMETERS) {
    throw outOfRange("the number of the formula's parameters", `${MOST_PARAMETERS} or less`, names.length);
  }
  return { formula, named: (declared.length === names.length ? declared : names).map((name) => ({ name })) };
}

type FittedRows = Pick<FormulaCall, 'sources' | 'rows' | 'origins' | 'caller'>;

/** The columns that a model reads. Those of several responses are stacked, as are those of states, which may be missing too. */
function* rowsFor(
  { formula, layout }: CompiledFormula,
  data: ColumnsByName,
  scales: (number | UncheckedColumn)[],
  caller: Caller,
): Work<FittedRows> {
  const { equations } = formula;
  const read = layout.columns.filter((name) => name !== SCALE && name !== RESPONSE);
  const given = [
    ...read.map((name) => columnOf(data, name, 'data')),
    ...scales.filter((one) => typeof one !== 'number'),
  ];
  const { entry } = caller;
  if (entry) for (const source of given) source.entry = (row) => entry(source.name ?? source.label, row);
  const rows = lengthOf(given);
  if (rows === 0) throw outOfRange(given[0].label, 'at least one number long', given[0].values);
  // Its result keeps them. Long ones stay the caller's own, so that they add no memory.
  if (rows * given.length <= COPIED_AT_ONCE)
    for (const source of given) source.values = numbersOf(source, 0, rows).slice();
  if (equations.length === 1 && !formula.system) return { sources: given, rows, caller };

  const [stack, sources] = [yield* ResponseStack.of(equations, data), new Array<UncheckedColumn>()];
  const { origins } = stack;
  if (origins.length === 0) throw new RangeError('every response is NaN in every row, so there is nothing to fit');
  for (const [j, name] of layout.columns.entries()) {
    const parts = name === SCALE ? scales : range(equations.length);
    sources.push(yield* j < read.length ? stack.column(given[j]) : stack.stacked(name, parts));
  }
  return { sources, rows: origins.length, origins, caller: stack.callerFor(caller) };
}

export function checkChoices(parameters: readonly Parameter[]): void {
  const worded = parameters.find(({ choices }) => choices?.some((choice) => typeof choice !== 'number'));
  if (worded) throw wrongType(`the choices of ${labelOf(worded.name)}`, 'numbers in a formula', worded.choices);
}

export const startsOf = (parameters: readonly Parameter[]): Pick<FormulaCall, 'starts' | 'start'> => ({
  starts: vector(parameters.length, (j) => parameters[j].start ?? NaN),
  start: namedStart(
    parameters.map((parameter) => ({ ...parameter, start: parameter.start ?? clamp(1, parameter.min, parameter.max) })),
  ),
});

/** A grouped parameter is taken for an ordinary one, as if the levels were pooled. */
export function* checkingCall(
  text: string,
  data: ColumnsByName,
  given: unknown,
  options: Options,
  caller: Caller,
): Work<FormulaCall> {
  if (!isRecord(given)) throw wrongType('parameters', 'an object, such as { k: 0.1 }', given);
  if ((options.concurrency ?? 1) > 1) throw new TypeError('concurrency is for an asynchronous function, not a formula');
  const [columns, declared] = [Object.keys(data), [...new Set(Object.keys(given).map(namerFor(text)))]];
  const clock: Clock = { time: options.time };
  if (clock.time !== undefined) namedColumn('time', clock.time, data);
  const reading = (): ReadFormula =>
    formulas([text, columns, declared, clock], () => read(text, columns, declared, clock, caller));
  let { formula, named } = reading();
  if (!formula.system) checkTimeless(options);
  else if (!formula.system.origin) {
    clock.first = caller.firstTime ?? (yield* firstTimeIn(data, formula.system.time));
    ({ formula, named } = reading());
  }
  const specs = recordOf(named, (j) => (Object.hasOwn(given, named[j].name) ? given[named[j].name] : undefined) ?? {});
  const parameters = toParameters(specs, options.bounds);
  checkChoices(parameters);

  const { family } = options;
  const scales = scalesIn(
    options,
    data,
    formula.equations.map(({ target }) => target),
  );
  const scale = scales.every((other) => other === scales[0]) ? scales[0] : SCALE;
  const order = parameters.map(({ name }) => name);
  const free = parameters.filter(({ min, max }) => min < max).map(({ name }) => name);
  const n = typeof scale === 'number' ? constant(scale) : column(SCALE);
  const model = models(
    [text, columns, clock, order, free, family, typeof scale === 'number' ? scale : SCALE],
    () => new CompiledFormula(formula, new Response(family, formula.left, n), order, free),
  );
  const used = [...model.layout.columns, ...formula.grouped.values()];
  const fitted = yield* rowsFor(model, data, scales, caller);
  const unused = [...columns.filter((name) => !used.includes(name)), ...caller.unread];
  return { model, ...fitted, unused, parameters, ...startsOf(parameters), options };
}

/** The same with no turn for the event loop, for a caller that cannot fit levels together. */
export function formulaCall(...given: Parameters<typeof checkingCall>): FormulaCall {
  const call = atOnce(checkingCall(...given));
  for (const [name, column] of call.model.formula.grouped)
    throw new TypeError(`${name}[${column}] joins the levels of ${column} in one fit, which only curveFit makes`);
  return call;
}
