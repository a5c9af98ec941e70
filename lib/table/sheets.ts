// Every format becomes lines of text, so that one set of rules reads them all.
import { peeked, readBytes } from './bytes.js';
import { TableError } from './errors.js';
import type { Layout } from './layout.js';
import { LIMITS } from './limits.js';
import { Lines } from './lines.js';
import { decodeLines, openingText } from './text.js';
import type { Dialect } from './types.js';

/** A text file, or one sheet of a workbook. */
export interface Sheet {
  lines: Lines;
  name?: string;
  /** What its format settles. */
  dialect?: Partial<Dialect>;
  /** Whether every row is as wide as the widest, so that a column may have numbers and no name. */
  padded?: boolean;
  /** A sentence for whoever reads it, or fails to. */
  caveat?: string;
  /** That of its one table, if there is no need to look for it. */
  layout?: Layout;
}

const ZIP = '504b0304';

/** An object with a key, or a list of objects or lists. A title in square brackets is neither. */
const JSON_OPENING = /^\s*(?:\{\s*"|\[\s*[[{\]])/;

/** Blanks the comments and the Markdown fences that come along with JSON. No line can begin within a string. */
export const withoutRemarks = (text: string): string => text.replace(/^[ \t]*(?:```|\/\/|#).*/gm, '');

/** The code for each format is loaded only when a file needs it. */
export async function* sheetsIn(file: string, dialect: Dialect): AsyncGenerator<Sheet, void> {
  const source = readBytes(file, LIMITS.csvBytes, dialect);
  try {
    const { opening, chunks } = await peeked(source);
    if (opening.toString('hex', 0, 4) === ZIP) {
      yield* await (await import('./workbook.js')).sheetsOfWorkbook(chunks, dialect);
      return;
    }
    if (dialect.sheet !== undefined)
      throw new TableError(`it is no workbook, so ${dialect.spell('sheet')} does not apply`);
    const isJson = JSON_OPENING.test(withoutRemarks(openingText(opening, dialect.encoding)));
    const lines = new Lines(decodeLines(chunks, dialect, isJson ? LIMITS.jsonBytes : LIMITS.rowBytes));
    yield (isJson && (await (await import('./json.js')).sheetOfJson(lines, dialect))) || { lines };
  } finally {
    await source.return();
  }
}

/** A cell of a line with commas between its cells. A line break in it would spoil the count of lines. */
export function cellOf(text: string): string {
  const flat = text.replace(/\s*[\r\n]\s*/g, ' ');
  return /[",]/.test(flat) ? `"${flat.replaceAll('"', '""')}"` : flat;
}

/** Lines in blocks of about this many characters. */
const BLOCK = 2 ** 16;

export function* inBlocks(lines: Iterable<string>): Generator<string, void> {
  let block = '';
  for (const line of lines) {
    block += `${line}\n`;
    if (block.length < BLOCK) continue;
    yield block;
    block = '';
  }
  if (block) yield block;
}
