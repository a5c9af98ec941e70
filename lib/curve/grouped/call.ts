// Checks the levels of a call with grouped parameters, and sets it out for a fit.
import { toBox } from '../../arguments/bounds.js';
import { checkEntries, columnOf, lengthOf } from '../../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../../arguments/columns.js';
import { describe } from '../../arguments/errors.js';
import { levelsOf } from '../../arguments/levels.js';
import type { Levels } from '../../arguments/levels.js';
import { hinted } from '../../arguments/options.js';
import { Response } from '../../fitting/families.js';
import { Layout } from '../../fitting/grouped/layout.js';
import type { GroupedModel } from '../../fitting/grouped/problem.js';
import { CompiledFormula } from '../../fitting/native/compiled-formula.js';
import { MOST_PARAMETERS } from '../../formula/compile.js';
import { indexColumn, isLevelOf, namesAtLevels, writtenOut } from '../../formula/groups.js';
import type { LevelsByColumn } from '../../formula/groups.js';
import { range } from '../../linalg/dense.js';
import { isDiscrete, isRecord, toParameter } from '../../search/space/parameters.js';
import type { Parameter } from '../../search/space/parameters.js';
import { mapPaced, pause, STRETCH } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { entryOf } from '../caller.js';
import { checkChoices, startsOf } from '../formula-call.js';
import type { FormulaCall } from '../formula-call.js';
import { inStretches } from '../responses.js';

/**
 * Its `parameters` are those of every level. One grouping column parts the rows into blocks, and its `model` is that of one
 * block, in which the levels of any other column are written out.
 */
export interface GroupedCall extends FormulaCall, GroupedModel {
  /** The same call with the grouping ignored. */
  pooled: FormulaCall;
  /** For each parameter, its place in the pooled call. */
  pooledPlaces: number[];
  /** The column that makes the blocks. */
  by: string;
  /** The model's columns by name, with the indices of every grouping column. */
  table: ReadonlyMap<string, Float64Array>;
  /** The place that each row had before they were sorted into blocks, if they had to be. */
  order?: Uint32Array;
}

/** Making a parameter takes about as long as so many operations. */
const PARAMETER_COST = 500;

/** Calls `visit` for each index below a count, with pauses. */
function* paced(count: number, visit: (i: number) => void): Work<void> {
  for (let begin = 0; begin < count; begin += STRETCH) {
    for (let i = begin; i < Math.min(count, begin + STRETCH); i++) visit(i);
    yield* pause(count);
  }
}

/** The levels among the rows that are fitted. */
function* levelsIn(
  data: ColumnsByName,
  column: string,
  { model, origins, caller, sources }: FormulaCall,
): Work<Levels> {
  const source = columnOf(data, column, 'data');
  const { entry } = caller;
  if (entry) source.entry = (row) => entry(column, row);
  lengthOf([origins ? columnOf(data, model.layout.columns[0], 'data') : sources[0], source]);
  if (!origins) return yield* levelsOf(source);
  const values = new Array<unknown>();
  yield* paced(origins.length, (i) => values.push(source.values[origins[i]]));
  return yield* levelsOf({ ...source, values, entry: (row) => entryOf(source, origins[row]) });
}

function* indicesOf({ counts, order }: Levels, rows: number): Work<Float64Array> {
  const indices = new Float64Array(rows);
  let [level, end] = [0, counts[0]];
  yield* paced(rows, (i) => {
    if (i === end) end += counts[++level];
    indices[order?.[i] ?? i] = level;
  });
  return indices;
}

/** A checked copy of a column, with its rows in some order. */
function* copyOf(source: UncheckedColumn, order?: Uint32Array): Work<Float64Array> {
  const copy = new Float64Array(source.values.length);
  yield* inStretches(source, (numbers, begin) => {
    checkEntries(source, numbers, begin);
    copy.set(numbers, begin);
  });
  if (!order) return copy;
  const sorted = new Float64Array(copy.length);
  yield* paced(order.length, (i) => (sorted[i] = copy[order[i]]));
  return sorted;
}

const keysOf = (spec: unknown): unknown => (typeof spec === 'number' ? { start: spec } : spec);

/** Each level of each of the pooled parameters. What is given for a level overrides what is given for all, key by key. */
function* parametersAt(pooled: FormulaCall, levels: LevelsByColumn, given: ColumnsByName): Work<Parameter[][]> {
  const { formula } = pooled.model;
  const specOf = (name: string): unknown => (Object.hasOwn(given, name) ? keysOf(given[name]) : undefined);
  const [all, seen] = [new Array<Parameter[]>(), new Set<string>()];
  for (const [j, common] of pooled.parameters.entries()) {
    const atLevel = (name: string): Parameter => {
      if (seen.size === seen.add(name).size) throw new RangeError(`two parameters would be called ${describe(name)}`);
      const [inherited, own] = [specOf(common.name) as object | undefined, specOf(name)];
      if (own === undefined) return { ...common, name };
      return toParameter(name, isRecord(own) ? { ...inherited, ...own } : own, ...boundsOf(pooled, j));
    };
    all.push(yield* mapPaced(namesAtLevels(formula, levels, common.name), PARAMETER_COST, atLevel));
  }
  for (const key of Object.keys(given).filter((name) => !seen.has(name) && !formula.grouped.has(name))) {
    const [name, column] = [...formula.grouped].find(([one]) => isLevelOf(one, key)) ?? [key, ''];
    const [level, known] = [key.slice(name.length + 1, -1), levels.get(column)?.map(String) ?? []];
    throw new TypeError(
      `the formula has no parameter ${describe(key)}, since ${describe(column)} has no level ${describe(level)}${hinted(level, known)}`,
    );
  }
  return all;
}

/** Those that the option `bounds` gives a pooled parameter. */
function boundsOf({ options, parameters }: FormulaCall, j: number): [lower?: number, upper?: number] {
  const box = toBox(options.bounds, new Float64Array(parameters.length));
  return [box?.lower[j], box?.upper[j]];
}

/** The model with some levels written out. Only the parameters that pass the test may be solved for outright. */
function modelWith(
  { model, parameters }: FormulaCall,
  levels: LevelsByColumn,
  isFree: (name: string) => boolean,
  reason: string,
): CompiledFormula {
  const names = parameters.flatMap(({ name }) => namesAtLevels(model.formula, levels, name));
  if (names.length > MOST_PARAMETERS) {
    throw new RangeError(
      `${reason}, each level of ${[...levels.keys()].map(describe).join(' and ')} counts towards the limit of ${MOST_PARAMETERS} parameters, and there are ${names.length}`,
    );
  }
  // A response keeps programs for the columns of its model.
  const { family, y, n } = model.response;
  return new CompiledFormula(
    writtenOut(model.formula, levels),
    new Response(family, y, n),
    names,
    names.filter(isFree),
  );
}

/** The columns that a model reads, for a stretch of the rows or for all. */
export const sourcesFor = (
  { layout }: CompiledFormula,
  table: GroupedCall['table'],
  ...stretch: [begin?: number, end?: number]
): (UncheckedColumn & { values: Float64Array })[] =>
  layout.columns.map((label) => ({ label, values: (table.get(label) as Float64Array).subarray(...stretch) }));

/** The pooled call on its own copy of the rows, in some order, with the indices of their levels. */
function* rearranged(
  pooled: FormulaCall,
  found: ReadonlyMap<string, Levels>,
  order?: Uint32Array,
): Work<Pick<GroupedCall, 'pooled' | 'table'>> {
  const { model, sources, rows, caller } = pooled;
  const table = new Map<string, Float64Array>();
  for (const [j, name] of model.layout.columns.entries()) table.set(name, yield* copyOf(sources[j], order));
  for (const [label, levels] of found)
    table.set(indexColumn(label), yield* copyOf({ label, values: yield* indicesOf(levels, rows) }, order));
  const origins =
    order && pooled.origins ? order.map((row) => pooled.origins?.[row] ?? row) : (order ?? pooled.origins);
  const place = (row: number): string => caller.place(order?.[row] ?? row);
  return { table, pooled: { ...pooled, sources: sourcesFor(model, table), origins, caller: { ...caller, place } } };
}

/**
 * The call of every level's parameters. With a journal or a discrete parameter it is an ordinary call, in which all the
 * levels are written out.
 */
export function* groupedCall(
  call: FormulaCall,
  data: ColumnsByName,
  given: ColumnsByName,
): Work<GroupedCall | FormulaCall> {
  const { formula } = call.model;
  const found = new Map<string, Levels>();
  for (const column of new Set(formula.grouped.values())) found.set(column, yield* levelsIn(data, column, call));
  const levels = new Map(Array.from(found, ([column, { keys }]) => [column, keys]));
  const byLevel = yield* parametersAt(call, levels, given);
  const parameters = byLevel.flat();
  checkChoices(parameters);
  const common = { parameters, ...startsOf(parameters), groups: { formula, levels } };
  yield* pause(parameters.length * PARAMETER_COST);

  if (call.options.journal !== undefined || parameters.some(isDiscrete)) {
    const free = new Set(parameters.filter(({ min, max }) => min < max).map(({ name }) => name));
    const model = modelWith(call, levels, (name) => free.has(name), 'with a journal, an integer or a choice');
    const { pooled, table } = yield* rearranged(call, found);
    return { ...pooled, ...common, model, sources: sourcesFor(model, table) };
  }

  const valuesOf = (column: string): number =>
    [...formula.grouped.values()].filter((other) => other === column).length * (levels.get(column)?.length ?? 0);
  const [by, { counts, order }] = [...found].reduce((a, b) => (valuesOf(b[0]) > valuesOf(a[0]) ? b : a));
  const isOwn = (name: string): boolean => formula.grouped.get(name) === by;
  const isFree = (name: string): boolean =>
    isOwn(name) && byLevel[call.model.layout.parameters.indexOf(name)].some(({ min, max }) => min < max);
  const others = new Map([...levels].filter(([column]) => column !== by));
  const model = modelWith(call, others, isFree, `beside ${describe(by)}`);
  const names = model.layout.parameters;
  const own = range(names.length).filter((j) => isOwn(names[j]));
  const { pooled, table } = yield* rearranged(call, found, order);
  const sources = sourcesFor(model, table);
  return {
    ...{ ...pooled, ...common, model, sources, pooled, by, table, order },
    pooledPlaces: byLevel.flatMap((some, j) => some.map(() => j)),
    layout: new Layout(names.length, own, counts),
    columns: sources.map(({ values }) => values),
    place: pooled.caller.place,
  };
}
