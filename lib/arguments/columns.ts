// Checks the user's columns.
import { types } from 'node:util';
import { describe, outOfRange, wrongType } from './errors.js';

/** A column whose entries are still unchecked. */
export interface UncheckedColumn {
  /** How a message refers to it. */
  label: string;
  /** Its name among the user's columns, and how a message refers to one entry, if not by its index. */
  name?: string;
  entry?: (row: number) => string;
  values: ArrayLike<unknown>;
  positive?: boolean;
}

export type ColumnsByName = Readonly<Record<string, unknown>>;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || types.isTypedArray(value);

export function tableOf(data: unknown, name: string): ColumnsByName {
  if (typeof data === 'object' && data !== null && !isList(data) && !types.isMap(data)) return data as ColumnsByName;
  throw wrongType(name, 'an object of columns, such as { x: [1, 2, 3], y: [2, 4, 7] }', data);
}

export function sourceOf(values: unknown, label: string): UncheckedColumn {
  if (isList(values)) return { label, values };
  throw wrongType(label, 'an array of numbers, or a typed array', values);
}

export const columnLabel = (name: string, tableName: string): string =>
  /^[\w$]+$/.test(name) ? `${tableName}.${name}` : `${tableName}[${describe(name)}]`;

export function columnOf(table: ColumnsByName, name: string, tableName: string): UncheckedColumn {
  return { name, ...sourceOf(Object.hasOwn(table, name) ? table[name] : undefined, columnLabel(name, tableName)) };
}

/** The number of rows, which all must share. */
export function lengthOf([first, ...others]: readonly UncheckedColumn[]): number {
  const { length } = first.values;
  const odd = others.find(({ values }) => values.length !== length);
  if (odd) throw outOfRange(`the length of ${odd.label}`, `${length}, as that of ${first.label}`, odd.values.length);
  return length;
}

/** Some of a column's rows, copied only if they are not already doubles. */
export function numbersOf({ label, values }: UncheckedColumn, begin: number, end: number): Float64Array {
  if (values.length < end) throw new RangeError(`${label} was shortened or detached while it was being read`);
  if (types.isFloat64Array(values)) return end - begin === values.length ? values : values.subarray(begin, end);
  const numbers = new Float64Array(end - begin);
  for (let i = begin; i < end; i++) {
    const value = values[i];
    if (typeof value !== 'number') throw wrongType(`${label}[${i}]`, 'a number', value);
    numbers[i - begin] = value;
  }
  return numbers;
}

/** Throws for the first number that a fit cannot take. They are the column's from row `begin` on. */
export function checkEntries({ label, entry, positive }: UncheckedColumn, numbers: Float64Array, begin = 0): void {
  const least = positive ? 0 : -Infinity;
  for (let i = 0; i < numbers.length; i++) {
    if (numbers[i] > least && numbers[i] < Infinity) continue;
    throw outOfRange(
      entry?.(begin + i) ?? `${label}[${begin + i}]`,
      positive ? 'a finite number above 0' : 'finite',
      numbers[i],
    );
  }
}

/** A checked copy of a whole column. */
export function checkedNumbers(source: UncheckedColumn): Float64Array {
  const numbers = numbersOf(source, 0, source.values.length).slice();
  checkEntries(source, numbers);
  return numbers;
}
