import type { UncheckedColumn } from '../arguments/columns.js';

/** How messages speak to whoever asked for a fit: a program counts rows from 0, and the command's user from 1. */
export interface Caller {
  /** A row, as in "at index 3". */
  place: (row: number) => string;
  /** An entry of a column, if it is not to be called `data.x[3]`. */
  entry?: (column: string, row: number) => string;
  /** How to say that a name is meant for a parameter. */
  declaring: string;
  /** Columns that the caller has, and did not pass. */
  unread: readonly string[];
  /** For some of the rows of a fit of differential equations, which have been checked: the first time of them all. */
  firstTime?: number;
}

export const PROGRAM: Caller = {
  place: (row) => `at index ${row}`,
  declaring: 'name it among the parameters',
  unread: [],
};

/** How a message refers to one of a column's entries. */
export const entryOf = ({ entry, label }: UncheckedColumn, row: number): string => entry?.(row) ?? `${label}[${row}]`;
