import { isWord, looksNumeric, MARK_NAMES, markOf, parseNumber, splitSign } from './cells.js';
import type { DecimalMark } from './cells.js';
import { ELAPSED, secondsIn } from './elapsed.js';
import { placeOf, TableError } from './errors.js';
import type { Layout } from './layout.js';
import type { Dialect } from './types.js';

/** A column of text has no say in the mark: its "1.2" is a version or a chapter, written by other rules. */
function textColumns(rows: string[][], width: number): boolean[] {
  const lean = (cell: string): number => (looksNumeric(cell) ? -1 : Number(isWord(cell)));
  return Array.from({ length: width }, (_, j) => rows.reduce((sum, cells) => sum + lean(cells[j]), 0) > 0);
}

/** The mark that most of these cells prove, if any do. */
function provenMark(cells: string[]): DecimalMark | undefined {
  const votes = { '.': 0, ',': 0, either: 0 };
  for (const cell of cells) votes[markOf(cell) ?? 'either']++;
  if (votes['.'] + votes[','] === 0) return undefined;
  return votes['.'] >= votes[','] ? '.' : ',';
}

/** Reads a file's numbers under one decimal mark: the one stated, or proven, or else the first that turns up. */
export class NumberReader {
  /** Set when the mark was taken from custom alone. */
  note?: string;
  mark?: DecimalMark;
  /** For each column, whether its first rows hold more words than numbers. */
  readonly isText: boolean[];
  readonly #layout: Layout;
  readonly #dialect: Dialect;

  constructor(layout: Layout, dialect: Dialect) {
    this.#layout = layout;
    this.#dialect = dialect;
    this.isText = textColumns(layout.sample, layout.names.length);
    this.disregard([]);
  }

  /** Finds the mark without these columns, whose cells are labels even if they look like numbers. */
  disregard(labels: readonly number[]): void {
    const voters = this.#layout.sample.flatMap((cells) =>
      cells.filter((_, j) => !this.isText[j] && !labels.includes(j)),
    );
    // Money is often formatted apart from the other columns, so it has a say only if they have none.
    this.mark = this.#dialect.decimal ?? provenMark(voters.filter((cell) => !splitSign(cell)[1])) ?? provenMark(voters);
  }

  /** The number in a cell that has no sign, or NaN. */
  read(cell: string, line: number, column: number): number {
    if (!this.isText[column]) this.mark ??= this.#settle(cell, line, column);
    return parseNumber(cell, this.mark ?? '.');
  }

  /** The number in any cell, or NaN, and its sign. With `times`, an elapsed time is its seconds. */
  measure(cell: string, line: number, column: number, times = true): [value: number, sign: string] {
    const seconds = times && this.isText[column] ? secondsIn(cell) : undefined;
    if (seconds !== undefined) return [seconds, ELAPSED];
    const [text, sign] = splitSign(cell);
    return [this.read(text, line, column), sign];
  }

  /** Says where a cell that `read` did not take stands, and what is wrong with it. */
  complaint(cell: string, line: number, column: number): string {
    const [place, own] = [placeOf(cell, line, this.#layout.names[column]), markOf(cell)];
    if (!this.mark || !own || own === 'either' || own === this.mark) {
      return `${place} is not a ${/\d|inf|∞/i.test(cell) ? 'plain, finite ' : ''}number`;
    }
    const advice = `use one mark throughout, or pass ${this.#dialect.spell('decimal')}`;
    return `${place} is not a number with a decimal ${MARK_NAMES[this.mark]}: ${advice}`;
  }

  #settle(cell: string, line: number, column: number): DecimalMark | undefined {
    const mark = markOf(cell);
    if (mark !== 'either') return mark;
    const { delimiter, names } = this.#layout;
    const { spell } = this.#dialect;
    const usual = delimiter === ';' ? ',' : '.';
    const place = placeOf(cell, line, names[column]);
    if (!cell.includes(usual)) {
      const readings = `${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}`;
      const advice = `pass ${spell('decimal', 'point')} or ${spell('decimal', 'comma')}`;
      throw new TableError(`${place} could be ${readings}: ${advice}`);
    }
    if (delimiter !== ',') {
      this.note = `On ${place} is read as ${parseNumber(cell, usual)}; ${spell('decimal')} changes that.`;
    }
    return usual;
  }
}
