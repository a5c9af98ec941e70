// What is kept of a table's rows beside their numbers: their lines, and whatever in a label could mark a summary.
import { bare, isBlank } from './cells.js';
import type { TableError } from './errors.js';
import type { LabelColumn } from './label-column.js';
import { isSummaryLabel } from './shapes.js';
import type { Label } from './summaries.js';

/** Labels are kept for this many rows. Further down, the arithmetic alone is convincing. */
export const LABELLED_ROWS = 1000;

/** A form of label is unusual if no more than this share of the rows have it. */
const UNUSUAL = 0.4;

type Form = 'blank' | 'letter' | 'numbered' | 'word';

function formOf(label: string): Form {
  if (/\d/.test(label)) return 'numbered';
  return label === '' ? 'blank' : /^[a-z]$/i.test(label) ? 'letter' : 'word';
}

export class RowLabels {
  readonly #texts: string[] = [];
  readonly #forms: Record<Form, number> = { blank: 0, letter: 0, numbered: 0, word: 0 };
  /** The rows that have a word in a first column of numbers or dates, with the error that it is if they are no summaries. */
  readonly misplaced = new Map<number, { text: string; error: TableError }>();
  /** The rows from which on the lines run ahead of the rows by another number, and those numbers. */
  readonly #breaks: number[] = [];
  readonly #offsets: number[] = [];

  /**
   * @param columns - Those that hold text or nothing.
   * @param groupings - Those that were asked for as labels.
   */
  constructor(
    readonly columns: number[],
    readonly groupings: LabelColumn[],
  ) {}

  /** Rows come in order, and those with no cells follow on the one before. */
  add(row: number, line: number, cells?: string[]): void {
    if (this.#offsets.at(-1) !== line - row) {
      this.#breaks.push(row);
      this.#offsets.push(line - row);
    }
    if (!cells || row >= LABELLED_ROWS) return;
    this.#texts[row] = this.columns
      .filter((j) => !isBlank(cells[j]))
      .map((j) => bare(cells[j]))
      .join(' ');
    this.#forms[formOf(this.#texts[row])]++;
  }

  lineOf(row: number): number {
    return row + this.#offsets[this.#breaks.findLastIndex((first) => first <= row)];
  }

  textOf(row: number): string | undefined {
    return this.misplaced.get(row)?.text ?? this.#texts.at(row);
  }

  readonly kindOf = (row: number): Label => {
    if (this.misplaced.has(row)) return 'summary';
    const groups = this.groupings.flatMap((column) => column.groupOf(row) ?? []);
    // A group may be called "Total", and even be the sum of the others.
    if (groups.some(isSummaryLabel)) return 'data';
    const text = this.textOf(row);
    if (text === undefined) return 'none';
    if (text && isSummaryLabel(text)) return 'summary';
    if (groups.length > 0) return 'none';
    // A label that its neighbour shares names a group too.
    if (text && (text === this.#texts[row - 1] || text === this.#texts[row + 1])) return 'none';
    if (this.#forms[formOf(text)] <= UNUSUAL * this.#texts.length) return 'unlike';
    return formOf(text) === 'word' ? 'word' : 'none';
  };
}
