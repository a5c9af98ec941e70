// The distinct values of a column that groups the rows.
import type { UncheckedColumn } from '../arguments/columns.js';
import { wrongType } from '../arguments/errors.js';
import { pause } from './work.js';
import type { Work } from './work.js';

export type Level = string | number;

export interface Levels {
  /** In order of first appearance. */
  keys: Level[];
  /** How many rows have each. */
  counts: Uint32Array;
  /** The rows, level by level. It is missing if that is how they lie. */
  order?: Uint32Array;
}

/** The rows between two pauses. Each may cost a search in a large map. */
const STRETCH = 2 ** 13;

/** Where the run of equal values that starts at `begin` ends. */
function endOfRun(values: ArrayLike<unknown>, begin: number, last: number): number {
  const value = values[begin];
  let end = begin + 1;
  while (end < last && values[end] === value) end++;
  return end;
}

function* eachRun(
  { label, entry, values }: UncheckedColumn,
  visit: (key: Level, begin: number, end: number) => void,
): Work<void> {
  const { length } = values;
  const scan = (first: number, last: number): void => {
    for (let begin = first, end; begin < last; begin = end) {
      const key = values[begin];
      if (typeof key !== 'string' && (typeof key !== 'number' || Number.isNaN(key)))
        throw wrongType(entry?.(begin) ?? `${label}[${begin}]`, 'a string or a number', key);
      visit(key, begin, (end = endOfRun(values, begin, last)));
    }
  };
  for (let first = 0; first < length; first += STRETCH) {
    if (first > 0) yield* pause();
    scan(first, Math.min(length, first + STRETCH));
  }
}

export function* levelsOf(source: UncheckedColumn): Work<Levels> {
  const [places, keys, tallies] = [new Map<Level, number>(), new Array<Level>(), new Array<number>()];
  let isGrouped = true as boolean;
  yield* eachRun(source, (key, begin, end) => {
    const place = places.get(key) ?? keys.length;
    if (place === keys.length) {
      places.set(key, place);
      keys.push(key);
      tallies.push(0);
    }
    tallies[place] += end - begin;
    isGrouped &&= place === keys.length - 1;
  });
  const counts = new Uint32Array(tallies);
  if (isGrouped) return { keys, counts };

  let rows = 0;
  const next = counts.map((count) => (rows += count) - count);
  const order = new Uint32Array(rows);
  yield* eachRun(source, (key, begin, end) => {
    const place = places.get(key) ?? NaN;
    for (let row = begin; row < end; row++) order[next[place]++] = row;
  });
  return { keys, counts, order };
}
