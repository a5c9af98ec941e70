import { nearest } from '../../arguments/options.js';
import { UsageError } from '../errors.js';
import { counted, listed, quoted, whole } from '../output/words.js';
import { bare, isBlank, looksNumeric, nameKey } from './cells.js';
import type { DecimalMark } from './cells.js';
import { Column } from './column.js';
import { NumberReader } from './decimal.js';
import { fitsWidth, isComment } from './layout.js';
import type { Layout, Row } from './layout.js';
import { LIMITS, pastLimit } from './limits.js';

export interface Selection {
  /** A column that must be there. It comes first in the table. */
  target?: string;
  /** The other columns, in this order. Without it, every column of numbers. */
  columns?: string[];
  decimal?: DecimalMark;
}

/** The used columns, and the rows that have a number in each. */
export interface Table {
  names: string[];
  rows: number;
  /** What was left out or assumed, a sentence each. */
  notes: string[];
  /** The numbers of columns `start` to `end`, row by row. Each column can be taken once. */
  take(start: number, end?: number): Float64Array;
}

const twins = (name: string, j: number, k: number): UsageError =>
  new UsageError(`columns ${j + 1} and ${k + 1} are both named ${quoted(name)}: rename one`);

function indexOf(name: string, names: string[]): number {
  const matches = (same: (other: string) => boolean): number[] =>
    [...names.keys()].filter((j) => names[j] && same(names[j]));
  let found = matches((other) => other === name.trim().normalize('NFC'));
  if (found.length === 0) found = matches((other) => nameKey(other) === nameKey(name));
  if (found.length === 1) return found[0];
  if (found.length > 1) throw twins(name, found[0], found[1]);
  const known = names.filter(Boolean);
  throw new UsageError(
    `no column is named ${quoted(name)}: did you mean ${quoted(nearest(name, known))}? The header has ${listed(known)}`,
  );
}

function isTotals(cells: string[]): boolean {
  return /^\s*(?:grand )?(?:totals?|sum):?\s*$/i.test(cells[0] || (cells.find(Boolean) ?? ''));
}

/** A quote in a comment that ends on `line` may have run on over rows, which would be passed over with it. */
function checkComment(cells: string[], line: number): void {
  const more = cells.join('').split('\n').slice(1);
  if (more.every((text) => isComment([text]))) return;
  throw new UsageError(`line ${line - more.length} opens a quote that is not closed`);
}

/** Gathers the rows below a header into a table. */
export class Collector {
  readonly #layout: Layout;
  readonly #reader: NumberReader;
  /** The columns that were asked for by name, followed by those that are used if they prove to hold numbers. */
  readonly #columns: Column[];
  readonly #asked: number;
  #rows = 0;
  #numbers = 0;
  /** A row labelled "Total" waits here, since it is data unless it is the last. */
  #totals?: Row;
  /** The first row that starts like a comment but has the shape of data, as one that was commented out does. */
  #hashLine?: number;

  constructor(layout: Layout, { target, columns, decimal }: Selection) {
    this.#layout = layout;
    this.#reader = new NumberReader(layout, decimal);
    const { names } = layout;
    const asked = [...(target === undefined ? [] : [target]), ...(columns ?? [])].map((name) => indexOf(name, names));
    const again = asked.find((j, at) => asked.indexOf(j) !== at);
    if (again !== undefined) throw new UsageError(`column ${quoted(names[again])} is asked for twice`);
    const others = columns ? [] : [...names.keys()].filter((j) => names[j] && !asked.includes(j));
    this.#columns = [...asked, ...others].map((j) => new Column(names[j], j));
    this.#asked = asked.length;
  }

  add(cells: string[], line: number): void {
    if (cells.every(isBlank)) return;
    const width = this.#layout.names.length;
    const fits = fitsWidth(cells, width);
    if (isComment(cells) && (!fits || !cells.some(looksNumeric))) {
      checkComment(cells, line);
      return;
    }
    if (!fits) {
      const hint =
        cells.length > width && this.#layout.delimiter === ',' ? ': a comma within a value needs quotes' : '';
      const header = `the header on line ${this.#layout.headerLine} has ${width}`;
      throw new UsageError(`line ${line} has ${counted(cells.length, 'field')}, but ${header}${hint}`);
    }
    if (isComment(cells)) this.#hashLine ??= line;
    if (this.#totals) this.#store(this.#totals.cells, this.#totals.line);
    this.#totals = isTotals(cells) ? { cells, line } : undefined;
    if (!this.#totals) this.#store(cells, line);
  }

  #store(cells: string[], line: number): void {
    for (let k = 0; k < this.#columns.length; k++) {
      const column = this.#columns[k];
      const cell = cells[column.index];
      const value = this.#reader.read(cell, line, column.index);
      if (Number.isFinite(value)) {
        column.setNumber(this.#rows, value);
        this.#numbers++;
      } else {
        column.setOther(cell, line);
        if (k < this.#asked) this.#refuseStrays([column]);
      }
    }
    this.#rows++;
    if (this.#numbers > LIMITS.numbers) throw pastLimit(`line ${line}`, counted(LIMITS.numbers, 'number'));
  }

  #refuseStrays(columns: Column[]): void {
    const strays = columns.flatMap(({ stray, index }) => (stray ? [{ ...stray, index }] : []));
    const first = strays.sort((a, b) => a.line - b.line).at(0);
    if (first) throw this.#reader.complaint(first.cell, first.line, first.index);
  }

  #notes(): string[] {
    const { names, headerLine } = this.#layout;
    const notes = headerLine > 1 ? [`Took the column names from line ${headerLine}.`] : [];
    for (const kind of ['text', 'empty']) {
      const left = this.#columns.filter((column) => column.kind === kind).map(({ name }) => name);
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
    if (this.#reader.note) notes.push(this.#reader.note);
    return notes;
  }

  finish(): Table {
    if (this.#rows === 0) throw new UsageError('it has no rows below its header');
    const empty = this.#columns.slice(0, this.#asked).find(({ kind }) => kind === 'empty');
    if (empty) throw new UsageError(`column ${quoted(empty.name)} has no numbers`);
    const used = this.#columns.filter(({ kind }) => kind === 'numbers');
    if (used.length === 0) throw new UsageError('it has no column of numbers');
    this.#refuseStrays(used);
    const names = used.map(({ name }) => name);
    const seen = new Map<string, number>();
    for (const { name, index } of used) {
      const twin = seen.get(name);
      if (twin !== undefined) throw twins(name, twin, index);
      seen.set(name, index);
    }

    const notes = this.#notes();
    const gaps = new Uint8Array(this.#rows);
    const gappy = listed(used.filter((column) => column.flagGaps(gaps)).map(({ name }) => name));
    const rows = gaps.reduce((count, gap) => count - gap, this.#rows);
    if (rows === 0) throw new UsageError(`every row has a missing value, in ${gappy}: choose others with --columns`);
    if (rows < this.#rows) {
      notes.push(
        `Left out ${counted(this.#rows - rows, 'row')} of ${whole(this.#rows)} with a missing value in ${gappy}.`,
      );
    }
    const take = (start: number, end?: number): Float64Array => {
      const taken = used.slice(start, end);
      // Threads use shared memory as it is, where they would need a copy of any other.
      const numbers = new Float64Array(new SharedArrayBuffer(8 * rows * taken.length));
      taken.forEach((column, j) => column.moveInto(numbers, j, taken.length, gaps));
      return numbers;
    };
    return { names, rows, notes, take };
  }
}
