// A column that names each row's group, such as its well or its patient. Its cells stay text, as they were written.
import { counted, listed, quoted } from '../support/words.js';
import { bare } from './cells.js';
import type { Column, Context, FinishedColumn } from './column.js';
import { lookalikes } from './levels.js';
import { LIMITS, pastLimit } from './limits.js';
import type { MissingMarks } from './missing.js';
import { isSummaryLabel } from './shapes.js';
import { Store } from './store.js';

/** A cell's label, unless it is missing. "NA" may be Namibia, so only the user's own marks count. */
export function labelIn(cell: string, marks: MissingMarks): string | undefined {
  const text = bare(cell);
  return text === '' || marks.statesAnyhow(text) ? undefined : text.normalize('NFC');
}

export class LabelColumn implements Column {
  /** Each row's place in `#labels`. */
  readonly store = new Store();
  readonly #labels: string[] = [];
  readonly #codes = new Map<string, number>();
  /** How many rows have each label. */
  readonly #counts: number[] = [];
  /** A group's rows mostly lie together, so the last cell is seldom read again. */
  #last: { cell: string; code?: number } = { cell: '' };

  constructor(
    readonly name: string,
    readonly index: number,
    readonly context: Context,
  ) {}

  add(cell: string, row: number, line: number): void {
    if (cell !== this.#last.cell) this.#last = { cell, code: this.#codes.get(cell) ?? this.#codeOf(cell, line) };
    const { code } = this.#last;
    if (code === undefined) return;
    this.#counts[code]++;
    this.store.set(row, code);
  }

  #codeOf(cell: string, line: number): number | undefined {
    const label = labelIn(cell, this.context.marks);
    if (label === undefined) return undefined;
    if (!this.#codes.has(label)) {
      if (this.#labels.length === LIMITS.labels)
        throw pastLimit(`on line ${line}, column ${quoted(this.name)}`, counted(LIMITS.labels, 'label'));
      this.#codes.set(label, this.#labels.push(label) - 1);
      this.#counts.push(0);
    }
    return this.#codes.get(label);
  }

  /** Whether an earlier row has this cell's label. */
  knows(cell: string): boolean {
    return this.#codes.has(labelIn(cell, this.context.marks) ?? '');
  }

  /** A row's label, if other rows have it too. */
  groupOf(row: number): string | undefined {
    const code = this.store.get(row);
    return this.#counts[code] > 1 ? this.#labels[code] : undefined;
  }

  finish(gaps: Uint8Array): FinishedColumn {
    const { name, store } = this;
    const { marks, dialect } = this.context;
    const isUsed = new Uint8Array(this.#labels.length);
    for (let row = 0; row < gaps.length; row++) if (!gaps[row]) isUsed[store.get(row)] = 1;
    const levels = this.#labels.filter((_, code) => isUsed[code]);
    const doubtful = levels.filter((label) => marks.hasLevel(label) || isSummaryLabel(label));
    const kept = `Kept ${listed(doubtful, 5)} among the labels of ${quoted(name)}; ${dialect.spell('missing')} leaves a label out.`;
    return {
      source: { name, type: 'label', levels },
      outputs: [{ name, store, labels: this.#labels }],
      notes: [...(doubtful.length > 0 ? [kept] : []), ...lookalikes(name, levels)],
    };
  }
}
