// Where a table ends. It is a block of rows of one shape, and a file may have text or other tables below it.
import { isBlank, isWord, looksNumeric } from './cells.js';
import { isDate } from './dates.js';
import { secondsIn } from './elapsed.js';
import type { Layout } from './layout.js';
import { HEAD_LINES } from './lines.js';
import type { MissingMarks } from './missing.js';
import type { PlainRun } from './plain.js';
import type { Row } from './rows.js';
import { filledWidth, fitsWidth, isComment, isRule, isSummaryLabel, startsLikeNumber } from './shapes.js';

/** What takes a table's rows. It gets the damaged ones too, and judges them itself. */
export interface RowSink {
  add(row: Row): void;
  /** Without this, no row is read natively. */
  addPlain?(run: PlainRun): void;
  /** Whether it reads the first column as numbers. If not, a word there is no sign that the table has ended. */
  readonly readsFirstColumn: boolean;
  /** The columns that it keeps as text. Nor is a word in one of those. */
  readonly labelled?: readonly number[];
}

export type ColumnKind = 'number' | 'time' | 'text';

const isTime = (cell: string): boolean => secondsIn(cell) !== undefined || isDate(cell);

/** What most of each column's cells are. */
export function kindsOf({ sample, names }: Layout): ColumnKind[] {
  // A few rows from each end tell as much as all.
  const rows = sample.length > 40 ? [...sample.slice(0, 20), ...sample.slice(-20)] : sample;
  return names.map((_, j) => {
    const cells = rows.map((row) => row[j]);
    const words = cells.filter(isWord);
    if (cells.filter(looksNumeric).length > words.length) return 'number';
    return 2 * words.filter(isTime).length > words.length ? 'time' : 'text';
  });
}

/** Thrown through the splitter, so that it reads no further. */
export class EndOfBlock extends Error {}

/** A row that is `'odd'` is no data, and yet no sign of anything else, as one is that was left unused. */
type RowKind = 'data' | 'empty' | 'comment' | 'gap' | 'rule' | 'odd' | 'text';

/**
 * Passes on a table's rows, and holds back those that do not fit it. If rows that fit come again, the others were
 * damaged, and are passed on too. The table has ended at text that is set off by a blank line or a rule, at its own
 * names, or if no row fits again.
 */
export class Block {
  held: Row[] = [];
  /** The line of the last row that was passed on and had anything in it. */
  lastLine: number;
  rows = 0;
  /** The first column of numbers. A row that has one there, and is as wide as the table, is data. */
  readonly key: number;
  readonly #kinds: ColumnKind[];
  #afterGap = false;
  #holdsText = false;

  constructor(
    readonly layout: Layout,
    readonly marks: MissingMarks,
    readonly sink: RowSink,
  ) {
    this.#kinds = layout.isWhole ? [] : kindsOf(layout).map((kind, j) => (sink.labelled?.includes(j) ? 'text' : kind));
    this.key = this.#kinds.indexOf('number');
    this.lastLine = layout.linesBefore;
  }

  /** Whether the next row follows straight on the table's own. */
  get isUnbroken(): boolean {
    return !this.#afterGap && this.held.length === 0;
  }

  #isForeign(cell: string, j: number): boolean {
    const kind = this.#kinds.at(j) ?? 'text';
    return kind !== 'text' && isWord(cell) && !this.marks.has(cell) && (kind === 'number' || !isTime(cell));
  }

  #kindOf(cells: string[]): RowKind {
    const { names } = this.layout;
    const fits = fitsWidth(cells, names.length);
    if (this.key < 0 || (fits && this.isUnbroken && startsLikeNumber(cells[this.key]))) return 'data';
    if (cells.every(isBlank)) return 'gap';
    const numbered = this.#kinds.some((kind, j) => kind === 'number' && looksNumeric(cells.at(j) ?? ''));
    if (isComment(cells) && !(fits && numbered)) return 'comment';
    if (isRule(cells) && !(fits && cells.every((cell) => this.marks.has(cell)))) return 'rule';

    const worded = !startsLikeNumber(cells[0]);
    const labelled = worded && this.#isForeign(cells[0], 0) && (!this.isUnbroken || this.sink.readsFirstColumn);
    if (!fits) {
      if (numbered && !labelled && this.isUnbroken && filledWidth(cells) > 1) return 'data';
      return worded && cells.some(isWord) ? 'text' : 'odd';
    }
    if (numbered) return !labelled ? 'data' : this.#afterGap && !isSummaryLabel(cells[0]) ? 'text' : 'odd';
    if (!cells.some((cell, j) => this.#isForeign(cell, j))) return 'empty';
    const likeOthers = !worded || (this.#kinds[0] === 'text' && !cells.slice(0, names.length).some(isBlank));
    return likeOthers && this.isUnbroken && !this.#repeatsNames(cells) ? 'data' : 'text';
  }

  #repeatsNames(cells: string[]): boolean {
    return this.layout.header?.every((cell, j) => cell.trim() === (cells.at(j) ?? '').trim()) ?? false;
  }

  add(row: Row): void {
    const { cells, line } = row;
    const kind = this.#kindOf(cells);
    if (kind === 'data') {
      for (const damaged of this.held.splice(0)) this.sink.add(damaged);
      [this.#afterGap, this.#holdsText, this.lastLine] = [false, false, line];
      this.rows++;
    }
    this.#afterGap ||= kind === 'gap' || kind === 'rule' || (kind === 'text' && /[-=_~*<>]{3}/.test(cells.join('')));
    this.#holdsText ||= kind === 'text';
    if (kind === 'text' || kind === 'odd' || this.held.length > 0) this.held.push(row);
    else if (kind !== 'rule') this.sink.add(row);
    const setOff = this.#holdsText && (this.#afterGap || this.#repeatsNames(cells));
    if (setOff || this.held.length > HEAD_LINES) throw new EndOfBlock();
  }

  /** Rows that follow straight on the table's own, each with a number in the key column. */
  addPlain(run: PlainRun): void {
    this.sink.addPlain?.(run);
    this.rows += run.rows;
    this.lastLine = run.firstLine + run.rows - 1;
  }
}
