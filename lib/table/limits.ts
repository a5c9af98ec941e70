import { whole } from '../support/words.js';
import { TableError } from './errors.js';

const MIB = 2 ** 20;

/** docs/tables.md states these. */
export const LIMITS = {
  csvBytes: 4096 * MIB,
  jsonBytes: 256 * MIB,
  rowBytes: 8 * MIB,
  columns: 100_000,
  numbers: 250_000_000,
  levels: 2000,
};

export const mebibytes = (bytes: number): string => `${whole(bytes / MIB)} MiB`;

export const pastLimit = (what: string, limit: string): TableError =>
  new TableError(`${what} is past the limit of ${limit}`);
