import { printable, quoted } from '../support/words.js';
import { bare } from './cells.js';

/** A file that cannot be read as a table, or not as was asked. The message has the line and the cause. */
export class TableError extends Error {
  override readonly name = 'TableError';
}

/** A cell and where it stands, for the start of a message. */
export const placeOf = (cell: string, line: number, column: string): string =>
  `line ${line}, column ${quoted(column)}: ${quoted(bare(cell))}`;

/** Puts the file's name in front of whatever is found wrong with it. */
export async function reading<T>(file: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof TableError) {
      error.message = `${file === '-' ? 'standard input' : printable(file)}: ${error.message}`;
    }
    throw error;
  }
}
