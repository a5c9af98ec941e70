/** @module madam-opt/table */
import * as check from '../arguments/checks.js';
import type { Check } from '../arguments/checks.js';
import { describe, outOfRange, wrongType } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import { DATE_ORDERS } from './dates.js';
import { loadTable } from './read.js';
import { decimalNamed, DELIMITER_CHOICES, delimiterNamed, encodingNamed } from './settings.js';
import type { Spelling } from './types.js';

export { TableError } from './errors.js';

/** The options of {@link readTable}. Whatever is not stated about the file is detected. */
export interface TableOptions {
  /**
   * The columns to read, by name or by their number from 1. Dates become days since 1970, and text becomes a column for
   * each level but the first, named like `species=Gentoo`. The default is every column of numbers.
   */
  columns?: readonly (string | number)[];
  /** Columns to read as levels, even if they hold numbers or `columns` does not name them. */
  categorical?: readonly (string | number)[];
  /** A label such as `'shift_jis'`. UTF-8, UTF-16 and Windows-1252 need none. */
  encoding?: string;
  /** One character. A space stands for any run of spaces and tabs. */
  delimiter?: string;
  /** The decimal mark. */
  decimal?: '.' | ',' | 'point' | 'comma';
  /** What marks a missing value, besides the usual marks. */
  missing?: string | number | readonly (string | number)[];
  /** The order of day, month and year in a date such as 03/04/2020. */
  dates?: 'dmy' | 'mdy' | 'ymd';
  /** Whether there is a row of names. With none, the columns are `c1`, `c2` and so on. */
  header?: boolean;
  /** A workbook's sheet, by name or by its number from 1. The default is the one that has the columns. */
  sheet?: string | number;
  /** Which of several tables to read, from 1. The default is the one that has the columns. */
  table?: number;
  /** Stops the reading, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** The options of {@link readTable} for a table whose rows fall into groups. */
export interface LabelledTableOptions<Label extends string | number = string | number> extends TableOptions {
  /** Columns to keep as text, as it was written, whether or not `columns` names them. */
  labels: readonly Label[];
}

/** Columns of numbers, and of text under these names. If the names are not known, any column may be either. */
export type LabelledColumns<Label extends string | number> = [Label] extends [string]
  ? string extends Label
    ? Record<string, Float64Array | string[]>
    : Record<Label, string[]> & Record<string, Float64Array>
  : Record<string, Float64Array | string[]>;

/** What {@link readTable} resolves to. */
export interface TableResult<Columns = Record<string, Float64Array>> {
  /** The values of each column, without the rows that have a missing value in any. */
  columns: Columns;
  /** The keys of `columns` in order, which an object does not keep for names such as `2020`. */
  names: string[];
  /** The length of each column. */
  rows: number;
  /** What was left out or assumed, a sentence each. */
  notes: string[];
}

function named<T>(wanted: string, find: (text: string) => T | undefined): Check<T> {
  return (value, name) => {
    const found = find(check.text(value, name));
    if (found === undefined) throw outOfRange(name, wanted, value);
    return found;
  };
}

const texts: Check<string[]> = (value, name) => {
  if (!Array.isArray(value)) throw wrongType(name, 'an array of strings or numbers', value);
  return Array.from(value, (entry: unknown, i) => {
    if (typeof entry === 'string' || typeof entry === 'number') return String(entry);
    throw wrongType(`${name}[${i}]`, 'a string or a number', entry);
  });
};

const OPTIONS = {
  columns: (value: unknown, name: string) => {
    const names = texts(value, name);
    if (names.length === 0) throw outOfRange(name, 'at least one name long', value);
    return names;
  },
  categorical: texts,
  labels: texts,
  encoding: named('an encoding such as utf-8, windows-1251 or shift_jis', encodingNamed),
  delimiter: named(DELIMITER_CHOICES, delimiterNamed),
  decimal: named("'.' or ','", decimalNamed),
  missing: (value: unknown, name: string) => texts(/string|number/.test(typeof value) ? [value] : value, name),
  dates: check.oneOf(...DATE_ORDERS),
  header: check.boolean,
  sheet: (value: unknown, name: string) => (typeof value === 'number' ? String(value) : check.text(value, name)),
  table: check.integer(1),
  signal: check.signal,
};

const asOption: Spelling = (option, value) =>
  value === undefined ? `the option ${option}` : `{ ${option}: ${describe(value)} }`;

/**
 * Reads a table with columns that name each row's group, for the option `by` of `curveFitEach` or for a parameter such
 * as `ec50[drug]`. Those are arrays of strings.
 *
 * @example
 * ```js
 * const { columns } = await readTable('plate.csv', { labels: ['well'] });
 * const fits = await curveFitEach('y = a * exp(-k * t)', columns, {}, { by: 'well' });
 * ```
 */
export function readTable<const Label extends string | number>(
  file: string | URL,
  options: LabelledTableOptions<Label>,
): Promise<TableResult<LabelledColumns<Label>>>;
/**
 * Reads a table of numbers as people and programs save them: an .xlsx workbook, JSON, or text that is separated by commas,
 * semicolons, tabs or spaces, with or without names. What is ambiguous is refused with a {@link TableError}.
 *
 * @param file - A path or a file URL, or `'-'` for standard input.
 * @example
 * ```js
 * const { columns, notes } = await readTable('runs.csv', { missing: -999 });
 * const curve = await curveFit('y = a * exp(-k * t)', columns);
 * ```
 */
export function readTable(file: string | URL, options?: TableOptions): Promise<TableResult>;
export async function readTable(file: unknown, options?: unknown): Promise<TableResult<unknown>> {
  const path = check.path(file, 'file');
  const { columns, categorical, labels, ...dialect } = parseOptions(OPTIONS, options);
  dialect.signal?.throwIfAborted();
  const table = await loadTable(path, { ...dialect, spell: asOption }, { columns, categorical, labels });
  const { names, rows, notes } = table;
  const entries = names.map((name, j) => [name, table.column(j, ArrayBuffer)] as const);
  return { columns: Object.fromEntries(entries), names, rows, notes };
}
