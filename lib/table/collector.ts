import { counted, listed, quoted, whole } from '../support/words.js';
import { kindsOf } from './block.js';
import { bare } from './cells.js';
import { DateColumn, NumberColumn } from './column.js';
import type { Column, Context } from './column.js';
import { TableError } from './errors.js';
import { Filter } from './filter.js';
import { LabelColumn } from './label-column.js';
import { LABELLED_ROWS, RowLabels } from './labels.js';
import type { Layout } from './layout.js';
import { LIMITS, pastLimit } from './limits.js';
import type { PlainRun } from './plain.js';
import type { Row } from './rows.js';
import { selectColumns, twins } from './select.js';
import { isComment, isSummaryLabel, shapeOf } from './shapes.js';
import { labelsOf, moveInto, tilesOf } from './store.js';
import { findSummaries } from './summaries.js';
import type { Selection, Table } from './types.js';

/** The numbers are counted once in so many cells. */
const COUNT_EVERY = 2 ** 16;

/** A note names this many summaries. */
const MOST_NAMED = 5;

/** A column with more words than this has no subtotals, but is of another kind. */
const MOST_MISPLACED = 100_000;

export function raggedRow({ cells, line }: Row, { names, headerLine, delimiter }: Layout): string {
  const hint = cells.length > names.length && delimiter === ',' ? ': a comma within a value needs quotes' : '';
  const others = headerLine === undefined ? 'the other rows have' : `the header on line ${headerLine} has`;
  return `line ${line} has ${counted(cells.length, 'field')}, but ${others} ${names.length}${hint}`;
}

const namesOf = (columns: Column[]): string => listed([...new Set(columns.map(({ name }) => name))]);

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
  /** The places of the columns that it keeps as text. */
  readonly labelled: number[];
  readonly #layout: Layout;
  readonly #context: Context;
  readonly #columns: Column[];
  readonly #filter?: Filter;
  readonly #leniency: Pick<Selection, 'keepsGaps' | 'keepsBlanks'>;
  /** Those, and the filter's own. */
  readonly #read: Omit<Column, 'finish'>[];
  #rows = 0;
  #uncounted = 0;
  readonly #labels: RowLabels;
  /** The one that reads the first column as numbers or dates, where a subtotal has its label. */
  readonly #first?: Column;
  /** A row labelled "Total" waits here. If it is the last it is left out, whatever its numbers. */
  #totals?: Row;
  /** The first row that starts like a comment but has the shape of data, as one that was commented out does. */
  #hashLine?: number;

  constructor(layout: Layout, selection: Selection, context: Context) {
    this.#layout = layout;
    this.#context = context;
    this.#columns = selectColumns(layout, selection, context);
    this.#filter = selection.where && new Filter(selection.where, layout, context);
    this.#read = [...this.#columns, ...(this.#filter?.columns ?? [])];
    this.#leniency = selection;
    const kinds = kindsOf(layout);
    const groupings = this.#columns.filter((column) => column instanceof LabelColumn);
    this.labelled = groupings.map(({ index }) => index);
    if (groupings.length > 0) context.numbers.disregard(this.labelled);
    const worded = [...kinds.keys()].filter((j) => kinds[j] === 'text' || this.labelled.includes(j));
    this.#labels = new RowLabels(worded, groupings);
    const first = this.#columns.find(({ index }) => index === 0);
    const holdsNumbers = first instanceof DateColumn || (first instanceof NumberColumn && kinds[0] === 'number');
    this.#first = holdsNumbers && this.#columns.length > 1 ? first : undefined;
  }

  get readsFirstColumn(): boolean {
    return this.#columns.some((column) => column.index === 0 && column instanceof NumberColumn);
  }

  add(row: Row): void {
    const shape = shapeOf(row, this.#layout.names.length);
    if (shape === 'blank' || shape === 'comment') return;
    if (shape === 'ragged') throw new TableError(raggedRow(row, this.#layout));
    if (isComment(row.cells)) this.#hashLine ??= row.line;
    this.#storeTotals();
    if (shape === 'totals' && !this.#joinsGroup(row)) this.#totals = row;
    else this.#store(row);
  }

  /** Whether a word such as "Total" is the label of earlier rows too. */
  #joinsGroup({ cells }: Row): boolean {
    return this.#labels.groupings.some(
      (column) => isSummaryLabel(cells[column.index]) && column.knows(cells[column.index]),
    );
  }

  /** Rows that are known to be data, with their plain numbers read. */
  addPlain({ rows, firstLine, values, cell }: PlainRun): void {
    const width = this.#layout.names.length;
    const cellsOf = (i: number): string[] => this.#layout.names.map((_, j) => cell(i * width + j));
    if (this.#rows < LABELLED_ROWS) {
      for (let i = 0; i < rows; i++) this.add({ cells: cellsOf(i), firstLine: firstLine + i, line: firstLine + i });
      return;
    }
    this.#storeTotals();
    this.#labels.add(this.#rows, firstLine);
    // The others go row by row, so that the first fault in the file is the one that is reported.
    const columns = this.#read.filter(
      (column) =>
        !(column instanceof NumberColumn && column.addRun(this.#rows, rows, values.subarray(column.index), width)),
    );
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        const at = i * width + column.index;
        if (column instanceof NumberColumn && column.addPlain(values[at], this.#rows)) continue;
        this.#addCell(column, cell(at), firstLine + i);
      }
      this.#endRow(firstLine + i);
    }
  }

  #storeTotals(): void {
    if (this.#totals) this.#store(this.#totals);
    this.#totals = undefined;
  }

  #store({ cells, line }: Row): void {
    this.#labels.add(this.#rows, line, cells);
    for (const column of this.#read) this.#addCell(column, cells[column.index], line);
    this.#endRow(line);
  }

  #addCell(column: Omit<Column, 'finish'>, cell: string, line: number): void {
    const { misplaced } = this.#labels;
    const error =
      column.index === this.#first?.index && misplaced.size < MOST_MISPLACED
        ? column.labelError?.(cell, line)
        : undefined;
    if (error) misplaced.set(this.#rows, { text: bare(cell), error });
    else column.add(cell, this.#rows, line);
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
    const needed = this.#leniency.keepsBlanks ? this.#columns.slice(0, 1) : this.#columns;
    const unfilled = needed.find(
      (column) => !(column instanceof NumberColumn && column.optional) && column.store.count === 0,
    );
    if (unfilled)
      throw new TableError(
        `column ${quoted(unfilled.name)} has no ${unfilled instanceof LabelColumn ? 'labels' : 'numbers'}`,
      );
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

  /** Flags the rows that sum up others, and gives their count and the notes on them. */
  #leaveOutSummaries(gaps: Uint8Array): { count: number; notes: string[] } {
    const labels = this.#labels;
    const numeric = this.#columns.filter((column) => column instanceof NumberColumn && column.kind === 'numbers');
    const { found, doubtful } = findSummaries(
      numeric.map(({ store }) => store),
      this.#rows,
      labels.kindOf,
    );
    for (const row of found) gaps[row] = 1;
    for (const [row, { error }] of labels.misplaced) if (!gaps[row]) throw error;
    const place = (row: number): string =>
      `line ${whole(labels.lineOf(row))}${labels.textOf(row) ? ` (${quoted(labels.textOf(row) ?? '')})` : ''}`;
    const places = found.slice(0, MOST_NAMED).map(place).join(', ') + (found.length > MOST_NAMED ? ' and others' : '');
    const notes = found.length > 0 ? [`Left out ${counted(found.length, 'row')} of totals or means: ${places}.`] : [];
    if (doubtful !== undefined)
      notes.push(
        `Kept ${place(doubtful)}, though it is the sum or the mean of the rows above it: remove it if it is no data.`,
      );
    return { count: found.length, notes };
  }

  finish(): Table {
    if (this.#rows === 0) throw new TableError('it has no rows below its header');
    const gaps = new Uint8Array(this.#rows);
    const summaries = this.#leaveOutSummaries(gaps);
    const filtered = this.#filter?.apply(gaps) ?? { count: 0, notes: [] };
    const used = this.#used();
    const keepsGaps = this.#leniency.keepsGaps?.(used.map(({ name }) => name));
    const kinds = [NumberColumn, DateColumn, ...(this.#leniency.keepsBlanks ? [LabelColumn] : [])];
    const lenient = keepsGaps ? used.filter((column) => kinds.some((kind) => column instanceof kind)) : [];
    const gappy = namesOf(used.filter((column) => !lenient.includes(column) && column.store.flagGaps(gaps)));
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

    const notes = [
      ...this.#leftOut(),
      ...summaries.notes,
      ...filtered.notes,
      ...new Set(outcomes.flatMap((outcome) => outcome.notes)),
    ];
    const others = this.#rows - summaries.count - filtered.count;
    if (rows < others)
      notes.push(`Left out ${counted(others - rows, 'row')} of ${whole(others)} with a missing value in ${gappy}.`);
    for (const { store } of lenient) store.keepGaps();
    // Threads use shared memory as it is, where they would need a copy of any other.
    const take: Table['take'] = (j, Memory = SharedArrayBuffer) => {
      const numbers = new Float64Array(new Memory(8 * rows));
      moveInto(numbers, outputs[j], gaps);
      return numbers;
    };
    return {
      header: this.#layout.names.filter(Boolean),
      sources: outcomes.map(({ source }) => source),
      names: outputs.map(({ name }) => name),
      rows,
      notes,
      take,
      column: (j, Memory) => labelsOf(outputs[j], gaps, rows) ?? take(j, Memory),
      tiles: (start, keep) => tilesOf(outputs.slice(start), gaps, keep),
    };
  }
}
