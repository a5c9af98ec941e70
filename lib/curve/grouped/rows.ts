// The rows of a grouped fit: their levels, and a copy in which they lie level by level.
import { checkEntries, columnOf, lengthOf } from '../../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../../arguments/columns.js';
import type { CompiledFormula } from '../../fitting/native/compiled-formula.js';
import { indexColumn } from '../../formula/groups.js';
import { levelsOf } from '../../support/levels.js';
import type { Levels } from '../../support/levels.js';
import { forPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { entryOf } from '../caller.js';
import type { FormulaCall } from '../formula-call.js';
import { inStretches } from '../responses.js';

/** A model's columns by name, with the indices of every grouping column. */
export type Table = ReadonlyMap<string, Float64Array>;

/** The levels among the rows that are fitted. */
export function* levelsIn(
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
  yield* forPaced(origins.length, 1, (i) => values.push(source.values[origins[i]]));
  return yield* levelsOf({ ...source, values, entry: (row) => entryOf(source, origins[row]) });
}

function* indicesOf({ counts, order }: Levels, rows: number): Work<Float64Array> {
  const indices = new Float64Array(rows);
  let [level, end] = [0, counts[0]];
  yield* forPaced(rows, 1, (i) => {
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
  yield* forPaced(order.length, 1, (i) => (sorted[i] = copy[order[i]]));
  return sorted;
}

/** The columns that a model reads, for a stretch of the rows or for all. */
export const sourcesFor = (
  { layout }: CompiledFormula,
  table: Table,
  ...stretch: [begin?: number, end?: number]
): (UncheckedColumn & { values: Float64Array })[] =>
  layout.columns.map((label) => ({ label, values: (table.get(label) as Float64Array).subarray(...stretch) }));

/** The pooled call on its own copy of the rows, in some order, with the indices of their levels. */
export function* rearranged(
  pooled: FormulaCall,
  found: ReadonlyMap<string, Levels>,
  order?: Uint32Array,
): Work<{ pooled: FormulaCall; table: Table }> {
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
