import { UsageError } from '../errors.js';
import { whole } from '../output/words.js';

const MIB = 2 ** 20;

/** docs/csv.md states these. */
export const LIMITS = {
  csvBytes: 4096 * MIB,
  jsonBytes: 256 * MIB,
  rowBytes: 8 * MIB,
  columns: 100_000,
  numbers: 250_000_000,
};

export const mebibytes = (bytes: number): string => `${whole(bytes / MIB)} MiB`;

export const pastLimit = (what: string, limit: string): UsageError =>
  new UsageError(`${what} is past the limit of ${limit}`);
