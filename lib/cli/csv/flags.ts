import { loadTable } from '../../table/read.js';
import { TableError } from '../../table/errors.js';
import type { Dialect, Selection, Spelling, Table } from '../../table/types.js';
import { UsageError } from '../errors.js';
import type { Terminal } from '../output/terminal.js';

export const CSV_FLAGS = [
  'columns',
  'categorical',
  'delimiter',
  'decimal',
  'encoding',
  'missing',
  'dates',
  'header',
] as const;

export type CsvFlags = Pick<Dialect & Selection, (typeof CSV_FLAGS)[number]>;

const asFlag: Spelling = (option, value) =>
  typeof value === 'string' ? `--${option} ${value}` : `--${value === false ? 'no-' : ''}${option}`;

export function dialectOf({ delimiter, decimal, encoding, missing, dates, header }: CsvFlags): Dialect {
  return { delimiter, decimal, encoding, missing, dates, header, spell: asFlag };
}

/** What is wrong with a file is the user's to mend. */
export function blameFile(error: unknown): never {
  throw error instanceof TableError ? new UsageError(error.message) : error;
}

/** Reads a table as a command's flags say, and tells the user what was left out. */
export async function readTable(
  terminal: Terminal,
  file: string,
  flags: CsvFlags,
  needed: Selection = {},
): Promise<Table> {
  const { columns, categorical } = flags;
  let status = 'reading the data';
  const onProgress = (share: number): void => {
    status = `reading the data, ${Math.floor(100 * share)}%`;
  };
  const table = await terminal.showing(
    () => status,
    () => loadTable(file, { ...dialectOf(flags), onProgress }, { columns, categorical, ...needed }).catch(blameFile),
  );
  for (const note of table.notes) terminal.note(note);
  return table;
}
