import { messageOf } from '../../arguments/errors.js';
import { loadTable } from '../../table/read.js';
import { TableError } from '../../table/errors.js';
import type { Dialect, RowFilter, Selection, Spelling, Table } from '../../table/types.js';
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
  'sheet',
  'table',
] as const;

export type CsvFlags = Pick<Dialect & Selection, (typeof CSV_FLAGS)[number]> & { where?: string };

const asFlag: Spelling = (option, value) =>
  typeof value === 'string' || typeof value === 'number'
    ? `--${option} ${value}`
    : `--${value === false ? 'no-' : ''}${option}`;

export function dialectOf({ delimiter, decimal, encoding, missing, dates, header, sheet, table }: CsvFlags): Dialect {
  return { delimiter, decimal, encoding, missing, dates, header, sheet, table, spell: asFlag };
}

/** What is wrong with a file is the user's to mend. */
export function blameFile(error: unknown): never {
  throw error instanceof TableError ? new UsageError(error.message) : error;
}

async function filterFor(condition: string): Promise<RowFilter> {
  const { rowFilter } = await import('./where.js');
  try {
    return rowFilter(condition);
  } catch (error) {
    throw new UsageError(`--where: ${messageOf(error)}`);
  }
}

/** Reads a table as a command's flags say, and tells the user what was left out. */
export async function readTable(
  terminal: Terminal,
  file: string,
  flags: CsvFlags,
  needed: Selection = {},
): Promise<Table> {
  const { columns, categorical } = flags;
  const where = flags.where === undefined ? undefined : await filterFor(flags.where);
  let status = 'reading the data';
  const onProgress = (share: number): void => {
    status = `reading the data, ${Math.floor(100 * share)}%`;
  };
  const table = await terminal.showing(
    () => status,
    () =>
      loadTable(file, { ...dialectOf(flags), onProgress }, { columns, categorical, where, ...needed }).catch(blameFile),
  );
  for (const note of table.notes) terminal.note(note);
  return table;
}

/** The columns that hold dates, as days. */
export const datesIn = ({ sources }: Table): string[] =>
  sources.flatMap(({ name, type }) => (type === 'date' ? [name] : []));
