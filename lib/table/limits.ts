import { whole } from '../support/words.js';
import { TableError } from './errors.js';

const MIB = 2 ** 20;

/** docs/tables.md states these. */
export const LIMITS = {
  csvBytes: 4096 * MIB,
  jsonBytes: 256 * MIB,
  workbookBytes: 512 * MIB,
  workbookMemory: 2048 * MIB,
  tables: 10_000,
  rowBytes: 8 * MIB,
  columns: 100_000,
  numbers: 250_000_000,
  levels: 2000,
  labels: 10_000_000,
};

export const mebibytes = (bytes: number): string => `${whole(bytes / MIB)} MiB`;

export const pastLimit = (what: string, limit: string): TableError =>
  new TableError(`${what} is past the limit of ${limit}`);

/** Real tables pack by a factor of 3 to 100, and a run of one byte by 1,000. A small file may pack as it likes. */
const EXPANSION = { factor: 300, from: 16 * MIB };

export function checkUnpacked(unpacked: number, packed: number, limit: number): void {
  if (unpacked > limit) throw pastLimit('its unpacked size', mebibytes(limit));
  if (unpacked > EXPANSION.from && unpacked > EXPANSION.factor * packed) {
    throw pastLimit('its unpacked size', `${EXPANSION.factor} times its packed size: unpack it first`);
  }
}
