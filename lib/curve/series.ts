// Checks that the rows of a fit of differential equations lie on trajectories.
import { columnOf, lengthOf } from '../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../arguments/columns.js';
import { describe, outOfRange } from '../arguments/errors.js';
import { namesOf } from '../formula/expression.js';
import type { System } from '../formula/system.js';
import { levelsOf } from '../support/levels.js';
import { forPaced } from '../support/work.js';
import type { Work } from '../support/work.js';
import { entryOf } from './caller.js';
import type { FormulaCall } from './formula-call.js';
import { namedColumn } from './options.js';
import { inStretches } from './responses.js';

/** Looking up a row's series takes about as long as so many operations. */
const LOOKUP_COST = 50;

/** The least time in the data, or 0 if there is none. */
export function* firstTimeIn(data: ColumnsByName, time: string): Work<number> {
  let first = Infinity;
  yield* inStretches(columnOf(data, time, 'data'), (times) => {
    for (const t of times) if (t < first && t > -Infinity) first = t;
  });
  return first < Infinity ? first : 0;
}

/** Throws for a row that comes before the initial time. `sourceOf` gives the columns that the system reads. */
export function checkTimes({ time, origin, firstTime }: System, sourceOf: (name: string) => UncheckedColumn): void {
  const [times, origins] = [sourceOf(time), origin?.kind === 'column' ? sourceOf(origin.name).values : undefined];
  const fixed = origin?.kind === 'constant' ? origin.value : firstTime;
  for (let row = 0; row < times.values.length; row++) {
    const [t, least] = [times.values[row], origins ? Number(origins[row]) : fixed];
    if (typeof t === 'number' && t < least)
      throw outOfRange(entryOf(times, row), `${least} or more, since the equations start then`, t);
  }
}

/**
 * What the equations read must keep one value along a trajectory. Without `series`, the columns that group their
 * parameters tell the trajectories apart.
 */
function* checkSeries(
  system: System,
  { model, options, origins = new Uint32Array(), caller }: FormulaCall,
  data: ColumnsByName,
): Work<void> {
  const { series } = options;
  const groupings = system.arguments.flatMap(({ name }) => model.formula.grouped.get(name) ?? []);
  const read = namesOf('column', ...system.states[0].operands.slice(1));
  const parting =
    series === undefined
      ? groupings.map((name) => columnOf(data, name, 'data'))
      : [namedColumn('series', series, data)];
  lengthOf([columnOf(data, system.time, 'data'), ...parting]);
  for (const source of parting) yield* levelsOf(source);

  for (const name of new Set(series === undefined ? read : [...read, ...groupings])) {
    const [{ values }, firsts] = [columnOf(data, name, 'data'), new Map<string, number>()];
    yield* forPaced(origins.length, LOOKUP_COST, (i) => {
      const key = parting.map((source) => source.values[origins[i]]).join('\0');
      const first = firsts.get(key) ?? i;
      firsts.set(key, first);
      const [was, is] = [values[origins[first]], values[origins[i]]];
      if (was === is || Number.isNaN(was) || Number.isNaN(is)) return;
      throw new RangeError(
        `the equations read the column ${describe(name)}, which must be the same all along a trajectory, but it is ${describe(was)} ${caller.place(first)} and ${describe(is)} ${caller.place(i)}. ` +
          `If it is a state, it needs an equation, as in ${name}' = -k*${name}. If the rows are of several trajectories, name their column as the series`,
      );
    });
  }
}

export function* checkTrajectories(call: FormulaCall, data: ColumnsByName): Work<void> {
  const { formula, layout } = call.model;
  if (!formula.system || call.caller.firstTime !== undefined) return;
  checkTimes(formula.system, (name) => call.sources[layout.columns.indexOf(name)]);
  yield* checkSeries(formula.system, call, data);
}
