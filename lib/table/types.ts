import type { DecimalMark } from './cells.js';
import type { DateOrder } from './dates.js';

/** How the user would write a setting, for a message: as a flag of the command, or as an option. */
export type Spelling = (option: string, value?: string | number | boolean) => string;

export interface TextOptions {
  /** A WHATWG label, for a file with no byte-order mark. */
  encoding?: string;
  signal?: AbortSignal;
  /** Told of the share of the file that has been read, where its size is known. */
  onProgress?: (share: number) => void;
}

/** How a file is written. What is not stated is detected. */
export interface Dialect extends TextOptions {
  /** A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimal?: DecimalMark;
  dates?: DateOrder;
  header?: boolean;
  missing?: string[];
  /** A workbook's sheet, by name or by its number from 1. */
  sheet?: string;
  /** Which of the file's tables to read, from 1. */
  table?: number;
  spell: Spelling;
}

/** Chooses among the rows. */
export interface RowFilter {
  /** What it reads: a column's numbers, or whether its cells are some text. */
  inputs: { column: string; text?: string }[];
  /** For each of some rows: 0 to leave it out, NaN if a missing value leaves that open, and else 1. */
  test(inputs: Float64Array[], rows: number): Float64Array;
}

/** The columns to read. The table has them in the order of these fields. */
export interface Selection {
  /** Columns that must be there, and hold numbers or dates. */
  numbers?: string[];
  /** One whose numbers are 0 or more. It may be among `columns` as well. */
  weights?: string;
  /** Like `numbers`, but a name that `bind` does not give a column is passed over. */
  ifPresent?: string[];
  /** The place of each of those in a header. */
  bind?: (header: readonly string[]) => Map<string, number>;
  /** Those of them that are kept as text. */
  boundLabels?: string[];
  /** Numbers, dates or text. Without this and `ifPresent`, every other column of numbers. */
  columns?: string[];
  /** Columns to read as levels, even if they hold numbers. */
  categorical?: string[];
  /** Columns to keep as text. One that `numbers` or `bind` has too is read both ways. */
  labels?: string[];
  /** Given the names of the columns: whether a row that lacks a number is kept, with NaN in its place. */
  keepsGaps?: (names: string[]) => boolean;
  /** Whether a row that lacks a label is kept too, with undefined in its place, and only the first column need hold anything. */
  keepsBlanks?: boolean;
  where?: RowFilter;
}

/** How a column of a file became numbers. Saved models hold these, so their shape is a stored format. */
export type Source =
  | { name: string; type: 'number'; sign?: string }
  | { name: string; type: 'date' }
  | { name: string; type: 'category'; levels: string[] }
  | { name: string; type: 'label'; levels: string[] };

/** The used columns, and the rows that have a value in each. */
export interface Table {
  /** Every name in the file. */
  header: string[];
  sources: Source[];
  /** One for each column that the sources give. */
  names: string[];
  rows: number;
  /** What was left out or assumed, a sentence each. */
  notes: string[];
  /** The numbers of column `j`. The table may let its own go, so each column can be taken once. */
  take(j: number, Memory?: ArrayBufferConstructor | SharedArrayBufferConstructor): Float64Array;
  /** The same for any column: one of labels gives its text. */
  column(j: number, Memory?: ArrayBufferConstructor | SharedArrayBufferConstructor): Float64Array | string[];
  /**
   * The columns from `start` on, in row-major order, a few rows at a time. Each tile is overwritten by the next.
   * @param keep - False lets the table's own numbers go as they are passed.
   */
  tiles(start: number, keep: boolean): Iterable<Float64Array>;
}
