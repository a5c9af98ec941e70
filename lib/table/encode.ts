// Reads a new file's cells as the sources of an earlier table say. A bad cell spoils only its own row.
import { quoted } from '../support/words.js';
import { bare } from './cells.js';
import type { Context } from './column.js';
import { DateReader } from './dates.js';
import { placeOf } from './errors.js';
import { positionOf } from './header.js';
import { labelIn } from './label-column.js';
import type { Layout } from './layout.js';
import { levelName, levelOf } from './levels.js';
import { findColumn, noSuchColumn } from './select.js';
import type { Source } from './types.js';

/** Why a cell has no value. */
export interface Flaw {
  /** What it has in common with others, such as 'a missing value in "x"'. */
  kind: string;
  /** What is wrong with this one, if there is more to say. */
  detail?: string;
}

/** Puts a cell's numbers in their places in a row. */
export type Writer = (row: Float64Array) => void;

export interface Encoder {
  /** False while a later cell may still change what the earlier ones mean. */
  readonly settled: boolean;
  read(cells: string[], line: number): Writer | Flaw;
  /** Returns its notes, or throws if it never settled. */
  finish(): string[];
}

interface Place {
  name: string;
  /** In the file's rows. */
  index: number;
  /** Where a column of numbers goes in the rows that are written. One that is not wanted has no place. */
  slots: Map<string, number>;
}

const missingIn = (name: string): Flaw => ({ kind: `a missing value in ${quoted(name)}` });

export const unknownIn = (name: string, level: string): Flaw => ({
  kind: `the unknown level ${quoted(level)} of ${quoted(name)}`,
});

const put =
  (slot: number | undefined, value: () => number): Writer =>
  (row) => {
    if (slot !== undefined) row[slot] = value();
  };

function numberEncoder({ name, index, slots }: Place, { numbers, marks }: Context, fitted = ''): Encoder {
  let own: string | undefined;
  const described = (sign: string): string => (sign ? `the sign ${quoted(sign)}` : 'no sign');
  return {
    settled: true,
    read(cells, line) {
      const cell = cells[index];
      const [value, sign] = marks.states(cell) ? [NaN, ''] : numbers.measure(cell, line, index);
      if (Number.isNaN(value) ? marks.has(cell) : marks.hasNumber(value)) return missingIn(name);
      if (!Number.isFinite(value))
        return { kind: `a bad number in ${quoted(name)}`, detail: numbers.complaint(cell, line, index) };
      if (sign !== (own ??= sign))
        return { kind: `another sign in ${quoted(name)}`, detail: placeOf(cell, line, name) };
      return put(slots.get(name), () => value);
    },
    finish: () =>
      (own ?? fitted) === fitted
        ? []
        : [
            `Took the numbers in ${quoted(name)} as they are: they have ${described(own ?? '')}, and had ${described(fitted)} in the fit.`,
          ],
  };
}

function dateEncoder({ name, index, slots }: Place, { dialect, marks }: Context): Encoder {
  const reader = new DateReader(name, dialect);
  return {
    get settled() {
      return reader.settled;
    },
    read(cells, line) {
      if (marks.has(cells[index])) return missingIn(name);
      const readings = reader.read(cells[index], line);
      if (!readings) return { kind: `a bad date in ${quoted(name)}`, detail: reader.complaint(cells[index], line) };
      return put(slots.get(name), () => readings[reader.orders[0]]);
    },
    finish() {
      reader.conclude();
      return [reader.note];
    },
  };
}

function levelEncoder({ name, index, slots }: Place, context: Context, levels: string[]): Encoder {
  const writers = new Map(
    levels.map((level, k) => [level, put(k > 0 ? slots.get(levelName(name, level)) : undefined, () => 1)]),
  );
  return {
    settled: true,
    read(cells, line) {
      const level = levelOf(cells[index], line, index, context);
      if (level === undefined) return missingIn(name);
      // This file may have numbers alone in a column that had words too, and so kept each as it was spelled.
      const writer = writers.get(bare(cells[index])) ?? writers.get(level);
      return writer ?? unknownIn(name, level);
    },
    finish: () => [],
  };
}

/** A label is written as its place among the levels. */
function labelEncoder({ name, index, slots }: Place, { marks }: Context, levels: string[]): Encoder {
  const codes = new Map(levels.map((level, code) => [level, code]));
  return {
    settled: true,
    read(cells) {
      const label = labelIn(cells[index], marks);
      if (label === undefined) return missingIn(name);
      const code = codes.get(label);
      return code === undefined ? unknownIn(name, label) : put(slots.get(name), () => code);
    },
    finish: () => [],
  };
}

/** One for each source. Together they write the columns called `names` into a row of zeros. */
export function encodersFor(sources: Source[], names: string[], layout: Layout, context: Context): Encoder[] {
  const slots = new Map(names.map((name, slot) => [name, slot]));
  const indices = sources.map(
    ({ name }) =>
      findColumn(name, layout.names) ?? (/^c/.test(name) ? positionOf(name, layout.names.length) : undefined),
  );
  // A loose match must not take the "t" that another source has to the letter for a missing "T".
  const isOwn = (k: number, index: number): boolean =>
    layout.names[index] === sources[k].name || indices.every((other, j) => j === k || other !== index);
  const found = indices.map((index, k) => (index !== undefined && isOwn(k, index) ? index : -1));
  const absent = sources.filter((_, k) => found[k] < 0).map(({ name }) => name);
  if (absent.length > 0) throw noSuchColumn(absent, layout, found);
  const labelled = found.filter((_, k) => sources[k].type === 'label');
  if (labelled.length > 0) context.numbers.disregard(labelled);
  return sources.map((source, k) => {
    const place = { name: source.name, index: found[k], slots };
    if (source.type === 'category') return levelEncoder(place, context, source.levels);
    if (source.type === 'label') return labelEncoder(place, context, source.levels);
    return source.type === 'date' ? dateEncoder(place, context) : numberEncoder(place, context, source.sign);
  });
}
