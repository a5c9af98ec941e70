// The user's columns, as the rows of many fits.
import * as check from '../../arguments/checks.js';
import { isList, lengthOf, numbersOf, sourceOf } from '../../arguments/columns.js';
import type { ColumnsByName, UncheckedColumn } from '../../arguments/columns.js';
import { outOfRange } from '../../arguments/errors.js';
import { MOST_ROWS } from '../../fitting/batch/solver.js';
import type { GroupColumn } from '../../fitting/batch/solver.js';
import { COPIED_AT_ONCE } from '../../fitting/native/rows.js';
import { isRecord } from '../../search/space/parameters.js';
import { levelsOf } from '../../support/levels.js';
import type { Level } from '../../support/levels.js';
import { forPaced, mapPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';

/** A column with an entry for each row of each fit, or a shared one, which each fit reads whole. */
interface Column extends UncheckedColumn {
  isShared: boolean;
  /** That of a matrix. */
  width?: number;
}

/** Where a column of the model comes from in the rows of each response: a column's name, or a number. */
export type Parts = readonly (string | number)[];

/** All the columns that a response needs, and those of its left side. */
export interface ResponseColumns {
  needed: string[];
  left: string[];
}

/** The most rows that are converted or gathered at a time. */
const PIECE = MOST_ROWS;

/** Looking up one entry by its column's name takes about as long as so many operations. */
const ENTRY_COST = 20;

export const isMatrix = (value: unknown): boolean =>
  isRecord(value) ? 'data' in value : Array.isArray(value) && isList(value[0]);

function flatColumn({ data, rows, cols }: Record<string, unknown>, label: string): Column {
  const [count, width] = [check.integer(1)(rows, `${label}.rows`), check.integer(1)(cols, `${label}.cols`)];
  const source = sourceOf(data, `${label}.data`);
  if (source.values.length !== count * width)
    throw outOfRange(
      `the length of ${source.label}`,
      `${count * width}, its rows times its cols`,
      source.values.length,
    );
  return { ...source, isShared: false, width };
}

function nestedColumn(nested: unknown[], label: string): Column {
  const rows = Array.from(nested, (row, i) => sourceOf(row, `${label}[${i}]`));
  const width = check.integer(1)(lengthOf(rows), `the length of ${label}[0]`);
  const values = new Float64Array(rows.length * width);
  rows.forEach((row, i) => values.set(numbersOf(row, 0, width), i * width));
  return { label, values, isShared: false, width, entry: (at) => `${label}[${Math.floor(at / width)}][${at % width}]` };
}

const matrixColumn = (matrix: unknown, label: string): Column =>
  isRecord(matrix) ? flatColumn(matrix, label) : nestedColumn(matrix as unknown[], label);

export class GroupedData {
  /**
   * @param edges - Where each group's rows begin, and then where the last one's end.
   * @param order - The user's rows, group by group, unless that is how they lie.
   */
  private constructor(
    readonly keys: Level[],
    readonly columns: ReadonlyMap<string, Column>,
    readonly edges: Float64Array,
    readonly order?: Uint32Array,
  ) {}

  /** @param given - Each column that the fits use, with how a message refers to it. */
  static *of(given: ReadonlyMap<string, [unknown, string]>, by?: UncheckedColumn): Work<GroupedData> {
    const columns = new Map<string, Column>();
    for (const [name, [values, label]] of given) {
      if (by && isMatrix(values)) throw new TypeError(`by has no effect, since each row of ${label} is a fit`);
      columns.set(name, isMatrix(values) ? matrixColumn(values, label) : { ...sourceOf(values, label), isShared: !by });
    }
    const all = [...columns.values()];
    // Long ones stay the caller's own, so that they add no memory.
    if (all.reduce((sum, { values }) => sum + values.length, 0) <= COPIED_AT_ONCE) {
      for (const column of all) column.values = (column.values as unknown[]).slice();
    }
    return by ? yield* GroupedData.#byLevels(columns, by) : GroupedData.#byRows(columns);
  }

  static *#byLevels(columns: Map<string, Column>, by: UncheckedColumn): Work<GroupedData> {
    if (lengthOf([by, ...columns.values()]) === 0) throw outOfRange(by.label, 'at least one value long', by.values);
    const { keys, counts, order } = yield* levelsOf(by);
    const edges = new Float64Array(keys.length + 1);
    for (let i = 0; i < keys.length; i++) edges[i + 1] = edges[i] + counts[i];
    return new GroupedData(keys, columns, edges, order);
  }

  static #byRows(columns: Map<string, Column>): GroupedData {
    const first = [...columns.values()].find(({ isShared }) => !isShared);
    if (!first?.width) {
      throw new TypeError(
        "nothing says which rows make a fit: name a column, as in { by: 'well' }, or give y as { data, rows, cols }",
      );
    }
    const [width, count] = [first.width, first.values.length / first.width];
    for (const column of columns.values()) {
      const { label, values, isShared } = column;
      if (isShared && values.length !== width)
        throw outOfRange(`the length of ${label}`, `${width}, as that of a row of ${first.label}`, values.length);
      if (!isShared && (column.width !== width || values.length !== count * width))
        throw new RangeError(`${label} must have ${count} rows of ${width}, as ${first.label} has`);
    }
    const [keys, edges] = [new Array<number>(count), new Float64Array(count + 1)];
    for (let i = 0; i < count; i++) {
      keys[i] = i;
      edges[i + 1] = (i + 1) * width;
    }
    return new GroupedData(keys, columns, edges);
  }

  rowsOf(group: number): number {
    return this.edges[group + 1] - this.edges[group];
  }

  /** Where a group's row lies in a column. */
  placeOf({ isShared }: Pick<Column, 'isShared'>, group: number, row: number): number {
    const place = this.edges[group] + row;
    return isShared ? row : (this.order?.[place] ?? place);
  }

  /** A column's entries from place `begin` to `end`, which are one whole group's if it is shared. */
  #numbersOf(column: Column, begin: number, end: number, buffer: Float64Array): Float64Array {
    const { order, edges } = this;
    if (column.isShared) return numbersOf(column, 0, edges[1]);
    if (!order) return numbersOf(column, begin, end);
    for (let i = begin; i < end; i++) {
      const value = column.values[order[i]];
      buffer[i - begin] = typeof value === 'number' ? value : numbersOf(column, order[i], order[i] + 1)[0];
    }
    return buffer.subarray(0, end - begin);
  }

  /** Each group's rows, once for each part. A piece may be overwritten by the next. */
  *#piecesOf(parts: readonly (Column | number)[], groups: readonly number[], rows: number): Iterable<Float64Array> {
    const [{ edges }, buffer] = [this, new Float64Array(Math.min(PIECE, rows))];
    for (let first = 0, last = 0; first < groups.length; first = ++last) {
      while (parts.length === 1 && groups[last + 1] === groups[last] + 1) last++;
      for (const part of parts) {
        for (let begin = edges[groups[first]], end = edges[groups[last] + 1]; begin < end; begin += PIECE) {
          const count = Math.min(PIECE, end - begin);
          yield typeof part === 'number'
            ? buffer.subarray(0, count).fill(part)
            : this.#numbersOf(part, begin, begin + count, buffer);
        }
      }
    }
  }

  /** The rows of some groups, as a BatchSolver takes them. The responses of each group follow one another. */
  select(stacked: readonly Parts[], groups: readonly number[]): [columns: GroupColumn[], edges: Float64Array] {
    const edges = new Float64Array(groups.length + 1);
    for (let k = 0; k < groups.length; k++) edges[k + 1] = edges[k] + stacked[0].length * this.rowsOf(groups[k]);
    const columns = stacked.map((names) => {
      const parts = names.map((name) => (typeof name === 'number' ? name : (this.columns.get(name) ?? NaN)));
      const isShared = parts.every((part) => typeof part !== 'number' && part.isShared);
      return { isShared, pieces: this.#piecesOf(parts, isShared ? [0] : groups, edges[groups.length]) };
    });
    return [columns, edges];
  }

  /** One group's columns, and which of its rows they have: those in which some response has all that it needs. */
  *single(group: number, responses: readonly ResponseColumns[]): Work<{ data: ColumnsByName; rows: number[] }> {
    const entryOf = (column: Column | undefined, row: number): unknown =>
      column?.values[this.placeOf(column, group, row)];
    const isMeasured = ({ needed }: ResponseColumns, row: number): boolean =>
      needed.every((name) => !Number.isNaN(entryOf(this.columns.get(name), row)));
    const [rows, data, cost] = [new Array<number>(), new Map<string, unknown[]>(), ENTRY_COST * this.columns.size];
    yield* forPaced(this.rowsOf(group), cost, (row) => responses.some((one) => isMeasured(one, row)) && rows.push(row));
    for (const [name, column] of this.columns) {
      const own = responses.length > 1 ? responses.find(({ left }) => left.includes(name)) : undefined;
      data.set(name, yield* mapPaced(rows, cost, (row) => (own && !isMeasured(own, row) ? NaN : entryOf(column, row))));
    }
    return { data: Object.fromEntries(data), rows };
  }
}
