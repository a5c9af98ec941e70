import { Collector } from './collector.js';
import type { Context } from './column.js';
import { NumberReader } from './decimal.js';
import { reading, TableError } from './errors.js';
import { findLayout } from './layout.js';
import type { Layout } from './layout.js';
import { MissingMarks } from './missing.js';
import { PlainReader } from './plain.js';
import { RowSplitter } from './rows.js';
import { knownNames } from './select.js';
import { endOfLines, readLines } from './text.js';
import type { Dialect, Selection, Table } from './types.js';

/** The header and the decimal mark are found within this many lines. */
const HEAD_LINES = 1000;

/** Very wide files give fewer lines to the search for their layout. */
const HEAD_CHARACTERS = 2 ** 20;
const FEWEST_HEAD_LINES = 10;

/** A file whose layout is known. The text of its rows comes in blocks of whole lines. */
export interface OpenTable {
  layout: Layout;
  context: Context;
  /** What was read along with the layout. It may be empty. */
  first: string;
  rest: AsyncIterable<string>;
}

/** Streams a file, or standard input for "-", to `use`, and closes it afterwards. */
export async function withTable<T>(
  file: string,
  dialect: Dialect,
  known: string[],
  use: (table: OpenTable) => Promise<T>,
): Promise<T> {
  const rest = readLines(file, dialect);
  try {
    return await reading(file, async () => {
      let head = '';
      for (let lines = 0; lines < (head.length < HEAD_CHARACTERS ? HEAD_LINES : FEWEST_HEAD_LINES);) {
        const { value } = await rest.next();
        if (value === undefined) break;
        head += value;
        lines += value.split('\n').length - 1;
      }
      const layout = findLayout(head.slice(0, endOfLines(head, HEAD_LINES)), dialect, known);
      const context = { dialect, numbers: new NumberReader(layout, dialect), marks: new MissingMarks(dialect.missing) };
      return use({ layout, context, first: head.slice(endOfLines(head, layout.linesBefore)), rest });
    });
  } finally {
    await rest.return();
  }
}

/** The scanner takes a delimiter of one byte that no number holds. */
const isScannable = ({ delimiter }: Layout): boolean => /^[^\P{ASCII}\d.eE+-]$/u.test(delimiter);

/**
 * Reads a file into a table of numbers. docs/tables.md has the rules.
 * @param native - False leaves every row to the general reader, with which the native one must agree.
 */
export function loadTable(file: string, dialect: Dialect, selection: Selection, native = true): Promise<Table> {
  return withTable(file, dialect, knownNames(selection), async ({ layout, context, first, rest }) => {
    const collector = new Collector(layout, selection, context);
    const splitter = new RowSplitter(layout.delimiter, layout.linesBefore, (row) => collector.add(row));
    const reader =
      native && isScannable(layout) ? new PlainReader(layout, context.numbers, splitter, collector) : splitter;
    // A short file ends here, and so never loads the addon.
    if (first) splitter.write(first);
    for await (const block of rest) reader.write(block);
    splitter.end();
    const table = collector.finish();
    // A caller who gave `ifPresent` can better explain why none of its names is a column.
    if (table.sources.length === 0 && !selection.ifPresent) throw new TableError('it has no column of numbers');
    const notes = [...layout.notes, splitter.note, context.numbers.note, ...table.notes];
    return { ...table, notes: notes.filter((note) => note !== undefined) };
  });
}
