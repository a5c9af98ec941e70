// What madam predict works out for each row.
import type { Source } from '../../table/types.js';

/** The flags that choose it. */
export interface TaskFlags {
  intervals?: boolean;
  confidence?: boolean;
  invert?: boolean;
  level?: number;
}

export interface Task {
  /** The columns of numbers that it reads, with one for each level of a category but the first. */
  names: string[];
  /** The names of the columns that it adds. */
  adds: string[];
  /** `data` has the columns that it reads, row by row. It gives the results for each response. */
  compute(data: Float64Array, rows: number): Results[];
}

export interface Results {
  /** A row has no result if the first of these is not finite. */
  columns: Float64Array[];
  /** What to tell of a row, such as why it has no result. */
  remarkOn?: (row: number) => string | undefined;
}

/** A model of either kind. */
export interface Equation {
  /** The columns of numbers that a plain prediction reads. */
  names: string[];
  /** Whether it has what intervals need. */
  hasErrors: boolean;
  taskFor(flags: TaskFlags, sources: Source[]): Task;
}

/** A value's column, and those of its interval. */
export const addedFor = (target: string, { intervals }: TaskFlags): string[] =>
  ['predicted', ...(intervals ? ['lower', 'upper'] : [])].map((word) => `${word}_${target}`);

/** Column `j` of some rows. */
export const columnIn = (data: Float64Array, rows: number, j: number): Float64Array =>
  new Float64Array(rows).map((_, i) => data[(i * data.length) / rows + j]);
