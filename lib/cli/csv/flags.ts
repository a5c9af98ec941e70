import type { Terminal } from '../output/terminal.js';
import type { Table } from './collector.js';
import { readCsv } from './read.js';
import type { CsvOptions } from './read.js';

export const CSV_FLAGS = ['columns', 'delimiter', 'decimal', 'encoding'] as const;

export type CsvFlags = Pick<CsvOptions, (typeof CSV_FLAGS)[number]>;

/** Reads a CSV file as a command's flags say, and tells the user what was left out. */
export async function readTable(terminal: Terminal, file: string, flags: CsvFlags, target?: string): Promise<Table> {
  const { columns, delimiter, decimal, encoding } = flags;
  let status = 'reading the data';
  const onProgress = (share: number): void => {
    status = `reading the data, ${Math.floor(100 * share)}%`;
  };
  const table = await terminal.showing(
    () => status,
    () => readCsv(file, { columns, delimiter, decimal, encoding, target, onProgress }),
  );
  for (const note of table.notes) terminal.note(note);
  return table;
}
