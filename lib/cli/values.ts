// Turns the text of a flag into its value. Commander puts the flag and the text in front of each complaint.
import { InvalidArgumentError } from 'commander';
import { parse } from 'csv-parse/sync';
import type { Bounds } from '../arguments/bounds.js';
import { nonNegative } from '../arguments/checks.js';
import type { Check } from '../arguments/checks.js';
import { messageOf } from '../arguments/errors.js';
import { decimalNamed, DELIMITER_CHOICES, delimiterNamed, encodingNamed } from '../table/settings.js';
import { quoted } from './output/words.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

function decimal(text: string): number {
  const plain = text.trim().replace('−', '-');
  const value = DECIMAL.test(plain) ? Number(plain) : NaN;
  if (!Number.isFinite(value)) throw new InvalidArgumentError(`${quoted(text)} is not a finite number.`);
  return value;
}

/** A number that passes one of the library's own checks. */
export function numberFor(check: Check<number>): (text: string) => number {
  return (text) => {
    const value = decimal(text);
    try {
      return check(value, 'It');
    } catch (error) {
      throw new InvalidArgumentError(`${messageOf(error).replace(/, got .*/, '')}.`);
    }
  };
}

/** A penalty that may be left to cross-validation. */
export const penalty = (text: string): number | 'auto' => (text === 'auto' ? text : numberFor(nonNegative)(text));

const MILLISECONDS = new Map(Object.entries({ ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 }));

/** A bare number is refused: commands usually mean seconds by it, and the library milliseconds. */
export function milliseconds(text: string): number {
  const [, amount = '', unit = ''] = /^([\d.]+) ?([a-z]+)$/.exec(text.trim()) ?? [];
  const value = Number(amount) * (MILLISECONDS.get(unit) ?? NaN);
  if (!(value > 0)) throw new InvalidArgumentError('Give a time above 0 with its unit, such as 500ms, 30s, 5m or 2h.');
  return value;
}

export interface StartValues {
  values: number[];
  names: string[];
}

/** "1,2", "k=1,c=2", or the "[1,2]" that --json prints. */
export function start(text: string): StartValues {
  const entries = text.replace(/^\s*\[(.*)\]\s*$/s, '$1').split(',');
  return {
    values: entries.map((entry) => decimal(entry.slice(entry.lastIndexOf('=') + 1))),
    names: entries.map((entry, i) => entry.slice(0, Math.max(0, entry.lastIndexOf('='))).trim() || `x[${i}]`),
  };
}

/** "0:5,0:,:". */
export function bounds(text: string): Bounds {
  return text.split(',').map((pair) => {
    const sides = pair.split(':');
    if (sides.length !== 2) throw new InvalidArgumentError(`${quoted(pair)} is not LOWER:UPPER, LOWER:, :UPPER or :.`);
    const open = [/^(?:-inf(?:inity)?)?$/i, /^(?:\+?inf(?:inity)?)?$/i];
    return sides.map((side, k) => (open[k].test(side.trim()) ? null : decimal(side)));
  });
}

/** One row of CSV, so that a name with a comma in it can be quoted. */
export function names(text: string, earlier: string[] = []): string[] {
  let cells: string[];
  try {
    cells = parse(text, { ltrim: true, relax_quotes: true }).flat();
  } catch {
    throw new InvalidArgumentError('A quote is not closed.');
  }
  if (cells.length === 0 || cells.includes('')) throw new InvalidArgumentError('A name is empty.');
  return [...earlier, ...cells];
}

/** NAME=VALUE, added to those before it. */
export function setting(text: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const [, name = '', value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give NAME=VALUE, such as maxTemp=10.');
  const words = new Map<string, unknown>(Object.entries({ true: true, false: false, Infinity }));
  return { ...earlier, [name.trim()]: words.get(value) ?? decimal(value) };
}

function refuse(choices: string): never {
  throw new InvalidArgumentError(`Give ${choices}.`);
}

export const delimiter = (text: string): string => delimiterNamed(text) ?? refuse(DELIMITER_CHOICES);

export const decimalMark = (text: string): string => decimalNamed(text) ?? refuse('point or comma');

export const encoding = (text: string): string =>
  encodingNamed(text) ?? refuse('an encoding such as utf-8, windows-1251 or shift_jis');
