import type { Check } from './checks.js';
import { describe, wrongType } from './errors.js';

/** One check for each option that a call accepts. */
export type OptionTable = Record<string, Check<unknown>>;

export type Parsed<Table extends OptionTable> = { [Key in keyof Table]?: ReturnType<Table[Key]> };

export function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** A name is near another if no more than this share of the longer must change. */
const NEAR = 0.4;

/** Whether one is short for the other, or has two of its letters swapped. */
function isVariant(a: string, b: string): boolean {
  const [shorter, longer] = a.length < b.length ? [a, b] : [b, a];
  const sorted = (word: string): string => Array.from(word).sort().join('');
  if (shorter.length < 2) return shorter !== '' && longer.length === 2 && longer.startsWith(shorter);
  const stem = shorter.length > 4 ? shorter.slice(0, -1) : shorter;
  return longer.includes(shorter) || longer.startsWith(stem) || (editDistance(a, b) === 2 && sorted(a) === sorted(b));
}

/** The known name that is spelled most like `name`, if it is near enough to have been meant. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  const plain = (word: string): string => word.slice(0, 100).toLowerCase().replace(/[_\s]/g, '');
  const typed = plain(name);
  const distances = known.map(plain).map((word) => {
    const distance = editDistance(typed, word);
    if (distance > NEAR * Math.max(typed.length, word.length) && !isVariant(typed, word)) return Infinity;
    // Half of a difference in length is forgiven, since people shorten names.
    return distance - Math.abs(word.length - typed.length) / 2;
  });
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  return least < Infinity ? known[distances.indexOf(least)] : undefined;
}

/** The end of a message about an unknown name: a hint if there is one, and then `rest`, which begins with a capital. */
export function hinted(name: string, known: readonly string[], rest = ''): string {
  const meant = nearest(name, known);
  return (meant === undefined ? `. ${rest}` : `: did you mean ${describe(meant)}? ${rest}`).replace(/^\. $| $/, '');
}

function unknownOption(key: string, table: OptionTable): TypeError {
  const known = Object.keys(table);
  return new TypeError(`unknown option ${describe(key)}${hinted(key, known, `The options are ${known.join(', ')}`)}`);
}

/** Refuses anything but an object with known keys. It allocates nothing. */
export function checkKeys(table: OptionTable, options: unknown, name = 'options'): asserts options is object {
  if (typeof options !== 'object' || options === null || Array.isArray(options) || ArrayBuffer.isView(options)) {
    throw wrongType(name, 'an object', options);
  }
  for (const key in options) {
    if (!Object.hasOwn(table, key)) throw unknownOption(key, table);
  }
}

/** The checked options. One that is `undefined` is left out, so the result can be spread over defaults. */
export function parseOptions<Table extends OptionTable>(
  table: Table,
  options: unknown = {},
  name = 'options',
): Parsed<Table> {
  checkKeys(table, options, name);
  const parsed: Record<string, unknown> = {};
  for (const key in table) {
    const value = (options as Record<string, unknown>)[key];
    if (value !== undefined) parsed[key] = table[key](value, key);
  }
  return parsed as Parsed<Table>;
}
