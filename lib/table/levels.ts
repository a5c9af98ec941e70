// Categories by treatment coding: a column of zeros and ones for each level but the first, which is the reference.
import { counted, quoted, whole } from '../support/words.js';
import { bare, nameKey } from './cells.js';
import type { Column, Context, FinishedColumn } from './column.js';
import { TableError } from './errors.js';
import { LIMITS, pastLimit } from './limits.js';
import { Store } from './store.js';
import type { Source } from './types.js';

/** With levels for more than this share of its rows, a column names them, and a fit would only learn them by heart. */
const MOST_LEVELS_A_ROW = 0.8;

export const levelName = (column: string, level: string): string => `${column}=${level}`;

/** The columns of numbers that a source gives. */
export const namesOf = (source: Source): string[] =>
  source.type === 'category' ? source.levels.slice(1).map((level) => levelName(source.name, level)) : [source.name];

/** A cell's level, unless it is missing. Numbers have one spelling, so that "4.0" in one file is "4" in another. */
export function levelOf(cell: string, line: number, index: number, { numbers, marks }: Context): string | undefined {
  if (marks.hasLevel(cell)) return undefined;
  const text = bare(cell).normalize('NFC');
  // Codes such as 007, and those too long for a double, are not quantities.
  const value = numbers.isText[index] || /^0\d|\d{16}/.test(text) ? NaN : numbers.read(text, line, index);
  if (marks.hasNumber(value)) return undefined;
  return Number.isFinite(value) ? String(value) : text;
}

/** By value if all are numbers, and otherwise by code, which is the same in every locale. */
function sorted(levels: string[]): string[] {
  const byCode = levels.toSorted();
  return levels.every((level) => Number.isFinite(Number(level)))
    ? byCode.sort((a, b) => Number(a) - Number(b))
    : byCode;
}

/** Levels such as "Oak" and "oak." may be one that was typed twice, but "m" and "M" may not, so they are only named. */
export function lookalikes(column: string, levels: string[]): string[] {
  const seen = new Map<string, string>();
  for (const level of levels) {
    const key = nameKey(level.normalize('NFKC')).replace(/\.$/, '');
    const twin = seen.get(key);
    if (twin !== undefined) return [`Kept ${quoted(twin)} and ${quoted(level)} as two levels of ${quoted(column)}.`];
    seen.set(key, level);
  }
  return [];
}

export class LevelColumn implements Column {
  /** Each row's level, by the order of their first appearance. */
  readonly store = new Store();
  readonly #codes = new Map<string, number>();
  readonly #context: Context;

  constructor(
    readonly name: string,
    readonly index: number,
    context: Context,
  ) {
    this.#context = context;
  }

  add(cell: string, row: number, line: number): void {
    const level = levelOf(cell, line, this.index, this.#context);
    if (level === undefined) return;
    const code = this.#codes.get(level) ?? this.#codes.size;
    if (code === LIMITS.levels) {
      throw pastLimit(`on line ${line}, column ${quoted(this.name)}`, counted(LIMITS.levels, 'level'));
    }
    this.#codes.set(level, code);
    this.store.set(row, code);
  }

  #refuseNames(levels: number, rows: number): void {
    if (levels <= Math.max(1, MOST_LEVELS_A_ROW * rows)) return;
    const size = `${counted(levels, 'level')} in ${whole(rows)} rows`;
    throw new TableError(
      `column ${quoted(this.name)} has ${size}, nearly one for each, so it is no category: leave it out`,
    );
  }

  finish(gaps: Uint8Array): FinishedColumn {
    const { name, store } = this;
    // A level that only left-out rows have would be a column of zeros.
    const used = new Set<number>();
    let rows = 0;
    gaps.forEach((gap, row) => {
      if (gap) return;
      used.add(store.get(row));
      rows++;
    });
    const levels = sorted([...this.#codes].flatMap(([level, code]) => (used.has(code) ? [level] : [])));
    this.#refuseNames(levels.length, rows);
    const note =
      levels.length > 1
        ? `Took ${quoted(name)} as a category of ${counted(levels.length, 'level')}, with ${quoted(levels[0])} as the reference.`
        : `Made no column of ${quoted(name)}, whose only level is ${quoted(levels[0])}.`;
    return {
      source: { name, type: 'category', levels },
      outputs: levels.slice(1).map((level) => ({ name: levelName(name, level), store, level: this.#codes.get(level) })),
      notes: [note, ...lookalikes(name, levels)],
    };
  }
}
