// Checks the levels of a call with grouped parameters, and sets it out for a fit.
import type { ColumnsByName } from '../../arguments/columns.js';
import { describe } from '../../arguments/errors.js';
import { Response } from '../../fitting/families.js';
import { Layout } from '../../fitting/grouped/layout.js';
import type { GroupedModel } from '../../fitting/grouped/problem.js';
import { CompiledFormula } from '../../fitting/native/compiled-formula.js';
import { MOST_PARAMETERS } from '../../formula/compile.js';
import { namesAtLevels, writtenOut } from '../../formula/groups.js';
import type { LevelsByColumn } from '../../formula/groups.js';
import { range } from '../../linalg/dense.js';
import { isDiscrete } from '../../search/space/parameters.js';
import type { Levels } from '../../support/levels.js';
import { pause } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { checkChoices, startsOf } from '../formula-call.js';
import type { FormulaCall } from '../formula-call.js';
import { PARAMETER_COST, parametersAt } from './parameters.js';
import { levelsIn, rearranged, sourcesFor } from './rows.js';
import type { Table } from './rows.js';

/**
 * Its `parameters` are those of every level. One grouping column splits the rows into blocks, and its `model` is that of one
 * block, in which the levels of any other column are written out.
 */
export interface GroupedCall extends FormulaCall, GroupedModel {
  /** The same call with the grouping ignored. */
  pooled: FormulaCall;
  /** For each parameter, its place in the pooled call. */
  pooledPlaces: number[];
  /** The column that makes the blocks. */
  by: string;
  table: Table;
  /** The place that each row had before they were sorted into blocks, if they had to be. */
  order?: Uint32Array;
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
