import { UsageError } from '../errors.js';
import { quoted } from '../output/words.js';
import { bare, looksNumeric, MARK_NAMES, markOf, parseNumber } from './cells.js';
import type { DecimalMark } from './cells.js';
import { fitsWidth, isWord } from './layout.js';
import type { Layout } from './layout.js';

/** A column of text has no say in the mark: its "1.2" is a version or a chapter, written by other rules. */
function textColumns(rows: string[][], width: number): boolean[] {
  const lean = (cell: string): number => (looksNumeric(cell) ? -1 : Number(isWord(cell)));
  return Array.from({ length: width }, (_, j) => rows.reduce((sum, cells) => sum + lean(cells[j]), 0) > 0);
}

/** The mark that most of the first rows' numbers prove, if any do. */
function provenMark(rows: string[][], isText: boolean[]): DecimalMark | undefined {
  const votes = { '.': 0, ',': 0, either: 0 };
  for (const cells of rows) for (const cell of cells.filter((_, j) => !isText[j])) votes[markOf(cell) ?? 'either']++;
  if (votes['.'] + votes[','] === 0) return undefined;
  return votes['.'] >= votes[','] ? '.' : ',';
}

/** Reads a file's numbers under one decimal mark: the one stated, or proven, or else the first that turns up. */
export class NumberReader {
  /** Set when the mark was taken from custom alone. */
  note?: string;
  #mark?: DecimalMark;
  readonly #layout: Layout;
  readonly #isText: boolean[];

  constructor(layout: Layout, stated?: DecimalMark) {
    this.#layout = layout;
    const width = layout.names.length;
    const rows = layout.sample.map(({ cells }) => cells).filter((cells) => fitsWidth(cells, width));
    this.#isText = textColumns(rows, width);
    this.#mark = stated ?? provenMark(rows, this.#isText);
  }

  /** The number in a cell, or NaN. */
  read(cell: string, line: number, column: number): number {
    if (!this.#isText[column]) this.#mark ??= this.#settle(cell, line, column);
    return parseNumber(cell, this.#mark ?? '.');
  }

  /** Says where a cell that `read` did not take stands, and what is wrong with it. */
  complaint(cell: string, line: number, column: number): UsageError {
    const [place, own] = [this.#place(cell, line, column), markOf(cell)];
    if (!this.#mark || !own || own === 'either' || own === this.#mark) {
      return new UsageError(`${place} is not a ${/\d|inf|∞/i.test(cell) ? 'plain, finite ' : ''}number`);
    }
    return new UsageError(
      `${place} is not a number with a decimal ${MARK_NAMES[this.#mark]}: use one mark throughout, or pass --decimal`,
    );
  }

  #place(cell: string, line: number, column: number): string {
    return `line ${line}, column ${quoted(this.#layout.names[column])}: ${quoted(bare(cell))}`;
  }

  #settle(cell: string, line: number, column: number): DecimalMark | undefined {
    const mark = markOf(cell);
    if (mark !== 'either') return mark;
    const { delimiter } = this.#layout;
    const usual = delimiter === ';' ? ',' : '.';
    const place = this.#place(cell, line, column);
    if (!cell.includes(usual)) {
      const readings = `${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}`;
      throw new UsageError(`${place} could be ${readings}: pass --decimal point or --decimal comma`);
    }
    if (delimiter !== ',') this.note = `On ${place} is read as ${parseNumber(cell, usual)}; --decimal changes that.`;
    return usual;
  }
}
