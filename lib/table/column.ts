// Columns of numbers and of dates, as they are gathered. levels.ts has those of text.
import { listed, quoted } from '../support/words.js';
import { bare, isAbsent, looksNumeric } from './cells.js';
import { DateReader, isDate } from './dates.js';
import type { DateOrder } from './dates.js';
import type { NumberReader } from './decimal.js';
import { ELAPSED } from './elapsed.js';
import { placeOf, TableError } from './errors.js';
import type { MissingMarks } from './missing.js';
import { isSummaryLabel, startsLikeNumber } from './shapes.js';
import { Store } from './store.js';
import type { Output } from './store.js';
import type { Dialect, Source } from './types.js';

/** What the columns of one file share. */
export interface Context {
  dialect: Dialect;
  numbers: NumberReader;
  marks: MissingMarks;
}

export interface FinishedColumn {
  source: Source;
  outputs: Output[];
  notes: string[];
}

export interface Column {
  readonly name: string;
  /** Its place in the file, from 0. */
  readonly index: number;
  /** Has a number for each row that has a value. */
  readonly store: Store;
  add(cell: string, row: number, line: number): void;
  /** If the cell is a word, and so may be the label of a subtotal: the error that it is otherwise. */
  labelError?(cell: string, line: number): TableError | undefined;
  /** @param gaps - Flags the rows that the table leaves out. */
  finish(gaps: Uint8Array): FinishedColumn;
}

/** A column is `found` if nobody asked for it. It is then used only if it proves to hold numbers. */
export type Role = 'found' | 'predictor' | 'number' | 'weight';

/** A note names this many of a column's marks. */
const MOST_MARKS = 5;

const isLabel = (cell: string, marks: MissingMarks): boolean =>
  /\p{L}{2}/u.test(cell) &&
  (!startsLikeNumber(cell) || isSummaryLabel(cell)) &&
  !looksNumeric(cell) &&
  !marks.has(cell);

export class NumberColumn implements Column {
  readonly store = new Store();
  /** What is wrong with the first cell that is neither a number nor a missing value. */
  stray?: { message: string; line: number };
  readonly #context: Context;
  readonly #role: Role;
  /** That of its first number, which all must have. */
  #sign?: string;
  readonly #marks = new Set<string>();
  #unreadable = 0;
  #words = 0;

  constructor(
    readonly name: string,
    readonly index: number,
    context: Context,
    role: Role,
  ) {
    this.#context = context;
    this.#role = role;
  }

  get optional(): boolean {
    return this.#role === 'found';
  }

  /** By the majority of its cells. A mark such as "-" counts as a word: a column that is full of them is not wanted. */
  get kind(): 'numbers' | 'text' | 'empty' {
    const numbers = this.store.count + this.#unreadable;
    if (this.#words > numbers && this.optional) return 'text';
    return numbers > 0 ? 'numbers' : 'empty';
  }

  #isPlain(value: number): boolean {
    if (Number.isNaN(value) || this.#context.marks.hasNumber(value)) return false;
    return this.#role !== 'weight' || value >= 0;
  }

  /** The short way for a number with no sign. False if its cell must go through `add`. */
  addPlain(value: number, row: number): boolean {
    if (this.#sign !== '' || !this.#isPlain(value)) return false;
    this.store.set(row, value);
    return true;
  }

  /** The same for `count` rows, which have every `stride`th of `values`. It takes all or none. */
  addRun(row: number, count: number, values: Float64Array, stride: number): boolean {
    if (this.#sign !== '') return false;
    for (let i = 0; i < count; i++) if (!this.#isPlain(values[i * stride])) return false;
    this.store.setRun(row, count, values, stride);
    return true;
  }

  add(cell: string, row: number, line: number): void {
    const { numbers, marks } = this.#context;
    const [value, sign] = marks.states(cell)
      ? [undefined, '']
      : numbers.measure(cell, line, this.index, !this.optional);
    if (value === undefined || marks.hasNumber(value)) this.#addMark(cell);
    else if (Number.isFinite(value)) this.#addNumber(value, sign, cell, row, line);
    else if (!isAbsent(cell)) this.#addOther(cell, line);
  }

  labelError(cell: string, line: number): TableError | undefined {
    const { numbers, marks } = this.#context;
    if (!isLabel(cell, marks)) return undefined;
    return new TableError(numbers.complaint(cell, line, this.index) + this.#advice(cell));
  }

  #addNumber(value: number, sign: string, cell: string, row: number, line: number): void {
    this.#sign ??= sign;
    if (sign !== this.#sign) {
      const above = this.#sign ? `the sign ${quoted(this.#sign)}` : 'no sign';
      this.#unreadable++;
      this.#addStray(
        line,
        () => `${placeOf(cell, line, this.name)} is unlike the numbers above it, which have ${above}`,
      );
    } else if (value < 0 && this.#role === 'weight') {
      this.#addStray(line, () => `${placeOf(cell, line, this.name)} is below 0, which a weight cannot be`);
    } else {
      this.store.set(row, value);
    }
  }

  #addMark(cell: string): void {
    if (this.#marks.size < MOST_MARKS) this.#marks.add(bare(cell));
  }

  #addOther(cell: string, line: number): void {
    if (looksNumeric(cell)) this.#unreadable++;
    else this.#words++;
    if (this.#context.marks.has(cell)) this.#addMark(cell);
    else this.#addStray(line, () => this.#context.numbers.complaint(cell, line, this.index) + this.#advice(cell));
  }

  #advice(cell: string): string {
    const { numbers, dialect } = this.#context;
    if (looksNumeric(cell) || numbers.isText[this.index]) return '';
    const mayBeLevel = this.#role === 'found' || this.#role === 'predictor';
    const levels = mayBeLevel ? `, or ${dialect.spell('categorical')} if the column holds levels` : '';
    return `: pass ${dialect.spell('missing')} if it marks a gap${levels}`;
  }

  #addStray(line: number, message: () => string): void {
    this.stray ??= { message: message(), line };
    if (!this.optional) throw new TableError(this.stray.message);
  }

  finish(): FinishedColumn {
    const { name, store } = this;
    const sign = this.#sign;
    const notes = this.#marks.size > 0 ? [`Took ${listed([...this.#marks])} in ${quoted(name)} as missing.`] : [];
    if (sign === ELAPSED)
      notes.push(`Read the times in ${quoted(name)} as seconds, so 1:30 is 90 and 1:30:00 is 5,400.`);
    else if (sign)
      notes.push(`Dropped the sign ${quoted(sign)} in ${quoted(name)}${sign === '%' ? ', so 1% is 1' : ''}.`);
    return { source: { name, type: 'number', ...(sign && { sign }) }, outputs: [{ name, store }], notes };
  }
}

export class DateColumn implements Column {
  readonly #reader: DateReader;
  readonly #marks: MissingMarks;
  /** The last date may be the one that settles the order, so the days are kept under each that is still possible. */
  readonly #stores: Record<DateOrder, Store> = { dmy: new Store(), mdy: new Store(), ymd: new Store() };

  constructor(
    readonly name: string,
    readonly index: number,
    { dialect, marks }: Context,
  ) {
    this.#reader = new DateReader(name, dialect);
    this.#marks = marks;
  }

  get store(): Store {
    return this.#stores[this.#reader.orders[0]];
  }

  add(cell: string, row: number, line: number): void {
    if (this.#marks.has(cell)) return;
    const readings = this.#reader.read(cell, line);
    if (!readings) throw new TableError(this.#reader.complaint(cell, line));
    for (const order of this.#reader.orders) this.#stores[order].set(row, readings[order]);
  }

  labelError(cell: string, line: number): TableError | undefined {
    return isLabel(cell, this.#marks) && !isDate(cell) ? new TableError(this.#reader.complaint(cell, line)) : undefined;
  }

  finish(): FinishedColumn {
    const { name } = this;
    const store = this.#stores[this.#reader.conclude()];
    return { source: { name, type: 'date' }, outputs: [{ name, store }], notes: [this.#reader.note] };
  }
}
