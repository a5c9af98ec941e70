import { counted, listed, quoted, whole } from '../support/words.js';
import { bare } from './cells.js';
import { NumberColumn } from './column.js';
import type { Column, Context } from './column.js';
import { TableError } from './errors.js';
import type { Layout } from './layout.js';
import { LIMITS, pastLimit } from './limits.js';
import type { PlainRun } from './plain.js';
import type { Row } from './rows.js';
import { selectColumns, twins } from './select.js';
import { isComment, shapeOf } from './shapes.js';
import { moveInto, tilesOf } from './store.js';
import type { Selection, Table } from './types.js';

/** The numbers are counted once in so many cells. */
const COUNT_EVERY = 2 ** 16;

export function raggedRow({ cells, line }: Row, { names, headerLine, delimiter }: Layout): string {
  const hint = cells.length > names.length && delimiter === ',' ? ': a comma within a value needs quotes' : '';
  const others = headerLine === undefined ? 'the other rows have' : `the header on line ${headerLine} has`;
  return `line ${line} has ${counted(cells.length, 'field')}, but ${others} ${names.length}${hint}`;
}

function refuseTwins(columns: { name: string; index: number }[]): void {
  const seen = new Map<string, number>();
  for (const { name, index } of columns) {
    const twin = seen.get(name) ?? index;
    if (twin !== index) throw twins(name, twin, index);
    seen.set(name, index);
  }
}

/** Gathers the rows below a header into a table. */
export class Collector {
  readonly #layout: Layout;
  readonly #context: Context;
  readonly #columns: Column[];
  #rows = 0;
  #uncounted = 0;
  /** A row labelled "Total" waits here, since it is data unless it is the last. */
  #totals?: Row;
  /** The first row that starts like a comment but has the shape of data, as one that was commented out does. */
  #hashLine?: number;

  constructor(layout: Layout, selection: Selection, context: Context) {
    this.#layout = layout;
    this.#context = context;
    this.#columns = selectColumns(layout, selection, context);
  }

  add(row: Row): void {
    const shape = shapeOf(row, this.#layout.names.length);
    if (shape === 'blank' || shape === 'comment') return;
    if (shape === 'ragged') throw new TableError(raggedRow(row, this.#layout));
    if (isComment(row.cells)) this.#hashLine ??= row.line;
    this.#storeTotals();
    if (shape === 'totals') this.#totals = row;
    else this.#store(row);
  }

  /** Rows that are known to be data, with their plain numbers read. */
  addPlain({ rows, firstLine, values, cell }: PlainRun): void {
    this.#storeTotals();
    const width = this.#layout.names.length;
    // The others go row by row, so that the first fault in the file is the one that is reported.
    const columns = this.#columns.filter(
      (column) =>
        !(column instanceof NumberColumn && column.addRun(this.#rows, rows, values.subarray(column.index), width)),
    );
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        const at = i * width + column.index;
        if (column instanceof NumberColumn && column.addPlain(values[at], this.#rows)) continue;
        column.add(cell(at), this.#rows, firstLine + i);
      }
      this.#endRow(firstLine + i);
    }
  }

  #storeTotals(): void {
    if (this.#totals) this.#store(this.#totals);
    this.#totals = undefined;
  }

  #store({ cells, line }: Row): void {
    for (const column of this.#columns) column.add(cells[column.index], this.#rows, line);
    this.#endRow(line);
  }

  #endRow(line: number): void {
    this.#rows++;
    if ((this.#uncounted += this.#columns.length) < COUNT_EVERY) return;
    this.#uncounted = 0;
    const numbers = this.#columns.reduce((sum, { store }) => sum + store.count, 0);
    if (numbers > LIMITS.numbers) throw pastLimit(`line ${line}`, counted(LIMITS.numbers, 'number'));
  }

  /** The columns that hold something, once nothing is wrong with them. */
  #used(): Column[] {
    const unfilled = this.#columns.find(
      (column) => !(column instanceof NumberColumn && column.optional) && column.store.count === 0,
    );
    if (unfilled) throw new TableError(`column ${quoted(unfilled.name)} has no numbers`);
    const used = this.#columns.filter((column) => !(column instanceof NumberColumn) || column.kind === 'numbers');
    const strays = used.flatMap((column) => (column instanceof NumberColumn && column.stray ? [column.stray] : []));
    const first = strays.sort((a, b) => a.line - b.line).at(0);
    if (first) throw new TableError(first.message);
    return used;
  }

  #leftOut(): string[] {
    const { names } = this.#layout;
    const notes = [];
    for (const kind of ['text', 'empty']) {
      const left = this.#columns.flatMap((column) =>
        column instanceof NumberColumn && column.kind === kind ? [column.name] : [],
      );
      if (left.length > 0) notes.push(`Left out ${counted(left.length, `${kind} column`)}: ${listed(left, 50)}.`);
    }
    const unnamed = [...names.keys()].filter((j) => !names[j]).map((j) => j + 1);
    if (unnamed.length > 0) notes.push(`Left out what has no name: column ${unnamed.slice(0, 50).join(', ')}.`);
    if (this.#totals) {
      const label = quoted(bare(this.#totals.cells.find(Boolean) ?? ''));
      notes.push(`Left out the last row, ${label}, on line ${this.#totals.line}.`);
    }
    if (this.#hashLine)
      notes.push(`Took rows of numbers that start with "#" as data, first on line ${this.#hashLine}.`);
    return notes;
  }

  finish(): Table {
    if (this.#rows === 0) throw new TableError('it has no rows below its header');
    const used = this.#used();
    const gaps = new Uint8Array(this.#rows);
    const gappy = listed([...new Set(used.filter(({ store }) => store.flagGaps(gaps)).map(({ name }) => name))]);
    const rows = gaps.reduce((count, gap) => count - gap, this.#rows);
    if (rows === 0) {
      const advice = `choose others with ${this.#context.dialect.spell('columns')}`;
      throw new TableError(`every row has a missing value, in ${gappy}: ${advice}`);
    }
    const outcomes = used.map((column) => column.finish(gaps));
    refuseTwins(outcomes.flatMap(({ outputs }, k) => outputs.map(({ name }) => ({ name, index: used[k].index }))));
    const outputs = outcomes.flatMap((outcome) => outcome.outputs);
    if (rows * outputs.length > LIMITS.numbers) {
      const size = `a table of ${counted(rows, 'row')} and ${counted(outputs.length, 'column')}`;
      throw pastLimit(size, counted(LIMITS.numbers, 'number'));
    }

    const notes = [...this.#leftOut(), ...new Set(outcomes.flatMap((outcome) => outcome.notes))];
    if (rows < this.#rows) {
      notes.push(
        `Left out ${counted(this.#rows - rows, 'row')} of ${whole(this.#rows)} with a missing value in ${gappy}.`,
      );
    }
    return {
      header: this.#layout.names.filter(Boolean),
      sources: outcomes.map(({ source }) => source),
      names: outputs.map(({ name }) => name),
      rows,
      notes,
      // Threads use shared memory as it is, where they would need a copy of any other.
      take(j, Memory = SharedArrayBuffer) {
        const numbers = new Float64Array(new Memory(8 * rows));
        moveInto(numbers, outputs[j], gaps);
        return numbers;
      },
      tiles: (start, keep) => tilesOf(outputs.slice(start), gaps, keep),
    };
  }
}
