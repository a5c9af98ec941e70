// Goes through the tables of a file, one after another.
import { Block, EndOfBlock, kindsOf } from './block.js';
import type { RowSink } from './block.js';
import type { Context } from './column.js';
import { NumberReader } from './decimal.js';
import { TableError } from './errors.js';
import { countKnown, isOwnName } from './header.js';
import { findLayout, firstParagraphs, statedDelimiter } from './layout.js';
import type { Layout } from './layout.js';
import { LIMITS } from './limits.js';
import { below, countLines } from './lines.js';
import type { Passage } from './lines.js';
import { MissingMarks } from './missing.js';
import { PlainReader } from './plain.js';
import { RowSplitter } from './rows.js';
import type { Row } from './rows.js';
import { fitsWidth } from './shapes.js';
import { sheetsIn } from './sheets.js';
import type { Sheet } from './sheets.js';
import type { Dialect } from './types.js';

/** A sink for a table that nobody wants. */
export const NOWHERE: RowSink = { add: () => undefined, addPlain: () => undefined, readsFirstColumn: true };

/** The scanner takes a delimiter of one byte that no number holds. */
const isScannable = ({ delimiter }: Layout): boolean => /^[^\P{ASCII}\d.eE+-]$/u.test(delimiter);

/** Runs a reader until its block ends, and says whether it did. */
function endsBlock(read: () => void): boolean {
  try {
    read();
    return false;
  } catch (error) {
    if (error instanceof EndOfBlock) return true;
    throw error;
  }
}

/** A table whose layout is known. Its rows must be read before the next table is looked for. */
export class OpenTable {
  readonly context: Context;
  /** How many rows it has, and the line of the last, once they are read. */
  rows = 0;
  lastLine = 0;
  /** The rows below it that showed its end, or that did not fit it and were the last. */
  following: Row[] = [];
  /** Whether those were the last. */
  runsToEnd = false;
  notes: string[] = [];

  constructor(
    readonly layout: Layout,
    dialect: Dialect,
    readonly sheet: Sheet,
    /** From 1. A list of settings, or a lone row with no names, has none. */
    readonly number: number | undefined,
  ) {
    this.context = { dialect, numbers: new NumberReader(layout, dialect), marks: new MissingMarks(dialect.missing) };
  }

  /** @param onBlock - Is awaited between blocks of text. The reading stops if it gives true. */
  async read(sink: RowSink, onBlock?: () => Promise<boolean>): Promise<void> {
    const { layout, context } = this;
    const { lines, caveat } = this.sheet;
    const block = new Block(layout, context.marks, sink);
    const splitter = new RowSplitter(layout.delimiter, layout.linesBefore, (row) => block.add(row));
    const plain = sink.addPlain && isScannable(layout) && new PlainReader(layout, context.numbers, splitter, block);
    lines.skipTo(layout.linesBefore);
    let kept: Passage = { text: '', linesBefore: layout.linesBefore };
    let ended = false;
    for (let first = true; !ended; first = false) {
      const text = await lines.take();
      if (text === undefined) break;
      kept.text += text;
      // A short file ends with its first block, and so never loads the addon.
      ended = endsBlock(() => (plain && !first ? plain : splitter).write(text));
      if (ended || block.held.length > 0) continue;
      kept = splitter.idle ? { text: '', linesBefore: splitter.line } : below(kept, splitter.line);
      if (await onBlock?.()) return;
    }
    ended ||= endsBlock(() => splitter.end());
    const next = block.held.length > 0 ? Math.max(block.lastLine, kept.linesBefore) : splitter.line;
    lines.putBack(below(kept, next));
    [this.rows, this.lastLine, this.following, this.runsToEnd] = [block.rows, block.lastLine, block.held, !ended];
    this.notes = [...layout.notes, splitter.note, context.numbers.note, caveat].filter((note) => note !== undefined);
  }
}

/** The layout with the rows of the whole head as its sample, as far as they are the table's. */
function resampled(layout: Layout, head: Passage, dialect: Dialect): Layout {
  const sample: string[][] = [];
  const add = ({ cells }: Row): unknown => fitsWidth(cells, layout.names.length) && sample.push(cells);
  const block = new Block(layout, new MissingMarks(dialect.missing), { add, readsFirstColumn: true });
  const { text } = below(head, layout.linesBefore);
  try {
    if (text) new RowSplitter(layout.delimiter, layout.linesBefore, (row) => block.add(row)).write(text);
  } catch (error) {
    // A real fault comes up again when the rows are read.
    if (!(error instanceof EndOfBlock || error instanceof TableError)) throw error;
  }
  return sample.length > 0 ? { ...layout, sample } : layout;
}

/** Rows with no names that go on in the shape of the table above them, after some text, have its names. */
function continuing(layout: Layout, above: Layout | undefined): Layout {
  const alike =
    above?.header && above.delimiter === layout.delimiter && kindsOf(above).join() === kindsOf(layout).join();
  return !layout.header && alike && layout.sample.length > 0 ? { ...layout, names: above.names, notes: [] } : layout;
}

/** Whether it is more than a title with a number in it, or a list of settings and their values. */
function isProper(layout: Layout, known: string[]): boolean {
  const kinds = kindsOf(layout).filter((_, j) => layout.sample.some((cells) => cells[j].trim()));
  if (layout.sample.length === 0) return false;
  if (countKnown(layout.names, known.filter(isOwnName)) > 0) return true;
  const isList = kinds[0] === 'text' && kinds.filter((kind) => kind === 'number').length < 2;
  return !isList && (layout.header !== undefined || layout.sample.length > 1);
}

async function* layoutsIn(
  { lines, layout: whole, padded }: Sheet,
  given: Dialect,
  known: string[],
): AsyncGenerator<Layout | TableError> {
  if (whole) {
    yield whole;
    return;
  }
  let [dialect, above] = [given, undefined as Layout | undefined];
  for (let head = await lines.head(); head.text || lines.line === 0; head = await lines.head()) {
    if (lines.line === 0) dialect = { ...given, delimiter: given.delimiter ?? statedDelimiter(head.text) };
    const opening = firstParagraphs(head);
    try {
      const found = findLayout(opening, dialect, known, padded);
      above = continuing(resampled(found, head, dialect), above);
    } catch (error) {
      if (!(error instanceof TableError)) throw error;
      yield error;
      if (opening.text === head.text) return;
      lines.skipTo(head.linesBefore + countLines(opening.text));
      continue;
    }
    yield above;
    if (lines.line <= head.linesBefore) lines.skipTo(head.linesBefore + 1);
  }
}

/**
 * The tables of a file, or of standard input for "-". It throws if there is none.
 *
 * @param known - Names that a header should hold, which settle doubt about where it is.
 */
export async function* tablesIn(file: string, dialect: Dialect, known: string[]): AsyncGenerator<OpenTable, void> {
  let [found, numbered, failure] = [0, 0, undefined as TableError | undefined];
  for await (const sheet of sheetsIn(file, dialect)) {
    const own = { ...dialect, ...sheet.dialect };
    for await (const layout of layoutsIn(sheet, own, known)) {
      if (layout instanceof TableError) {
        failure = layout;
        continue;
      }
      if (++found > LIMITS.tables)
        throw new TableError(`it has over ${LIMITS.tables} blocks of numbers: pass ${dialect.spell('table')}`);
      const proper = layout.isWhole ?? isProper(layout, known);
      yield new OpenTable(layout, own, sheet, proper ? ++numbered : undefined);
    }
  }
  if (found === 0) throw failure ?? new TableError('it is empty');
}
