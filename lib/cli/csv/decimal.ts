import { UsageError } from '../errors.js';
import { quoted } from '../output/words.js';
import { bare, MARK_NAMES, markOf, parseNumber } from './cells.js';
import type { DecimalMark } from './cells.js';
import type { Layout } from './layout.js';

/** The mark that most of the first rows' numbers prove, if any do. */
function provenMark({ sample }: Layout): DecimalMark | undefined {
  const votes = { '.': 0, ',': 0, either: 0 };
  for (const { cells } of sample) for (const cell of cells) votes[markOf(cell) ?? 'either']++;
  if (votes['.'] + votes[','] === 0) return undefined;
  return votes['.'] >= votes[','] ? '.' : ',';
}

/** Reads a file's numbers under one decimal mark: the one stated, or proven, or else the first that turns up. */
export class NumberReader {
  /** Set when the mark was taken from custom alone. */
  note?: string;
  #mark?: DecimalMark;
  readonly #layout: Layout;

  constructor(layout: Layout, stated?: DecimalMark) {
    this.#layout = layout;
    this.#mark = stated ?? provenMark(layout);
  }

  /** The number in a cell, or NaN. */
  read(cell: string, line: number, column: number): number {
    this.#mark ??= this.#settle(cell, line, column);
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
