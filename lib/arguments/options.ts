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

/** The known name that is spelled most like `name`. */
export function nearest(name: string, known: readonly string[]): string {
  const plain = (word: string): string => word.slice(0, 100).toLowerCase().replaceAll('_', '');
  const typed = plain(name);
  // Half of a difference in length is forgiven, since people shorten names.
  const distances = known
    .map(plain)
    .map((word) => editDistance(typed, word) - Math.abs(word.length - typed.length) / 2);
  return known[distances.indexOf(Math.min(...distances))];
}

function unknownOption(key: string, table: OptionTable): TypeError {
  const known = Object.keys(table);
  const hint = `did you mean '${nearest(key, known)}'? The options are ${known.join(', ')}`;
  return new TypeError(`unknown option ${describe(key)}: ${hint}`);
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
