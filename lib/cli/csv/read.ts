import { UsageError } from '../errors.js';
import { printable } from '../output/words.js';
import { Collector } from './collector.js';
import type { Selection, Table } from './collector.js';
import { findLayout, HEAD_LINES } from './layout.js';
import { RowSplitter } from './rows.js';
import { readLines } from './text.js';
import type { TextOptions } from './text.js';

export interface CsvOptions extends TextOptions, Selection {
  delimiter?: string;
}

/** Very wide files give fewer lines to the search for their layout. */
const HEAD_CHARACTERS = 2 ** 20;
const FEWEST_HEAD_LINES = 10;

/** Where the first `count` lines end, or all of them if there are fewer. */
function endOfLines(text: string, count: number): number {
  let end = 0;
  for (let line = 0; line < count && end < text.length; line++) end = text.indexOf('\n', end) + 1;
  return end;
}

async function collect(blocks: AsyncGenerator<string, void>, options: CsvOptions): Promise<Table> {
  let head = '';
  for (let lines = 0; lines < (head.length < HEAD_CHARACTERS ? HEAD_LINES : FEWEST_HEAD_LINES);) {
    const { value } = await blocks.next();
    if (value === undefined) break;
    head += value;
    lines += value.split('\n').length - 1;
  }
  const opening = head.slice(0, endOfLines(head, HEAD_LINES));
  const layout = await findLayout(opening, options.delimiter, options.target ?? options.columns?.[0]);
  const collector = new Collector(layout, options);
  const splitter = new RowSplitter(layout.delimiter, layout.headerLine, (cells, line) => collector.add(cells, line));
  const rest = head.slice(endOfLines(head, layout.headerLine));
  if (rest) splitter.write(rest);
  for await (const block of blocks) splitter.write(block);
  await splitter.end();
  return collector.finish();
}

/** Puts the file's name in front of whatever is found wrong with it. */
export async function reading<T>(file: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(`${file === '-' ? 'standard input' : printable(file)}: ${error.message}`);
  }
}

/** Streams a CSV file, or standard input for "-", into a table of numbers. docs/csv.md has the rules. */
export async function readCsv(file: string, options: CsvOptions = {}): Promise<Table> {
  const blocks = readLines(file, options);
  try {
    return await reading(file, () => collect(blocks, options));
  } finally {
    await blocks.return();
  }
}
