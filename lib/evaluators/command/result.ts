import { describe, messageOf } from '../../arguments/errors.js';
import type { Failure } from '../failure.js';
import { adviceOn, toOutcome } from '../outcome.js';
import type { Expects, Outcome } from '../outcome.js';

/** The most characters on a line of residuals or constraints: room for a million numbers of 17 digits. */
export const LONGEST_LINE = 2 ** 25;

/** The usual form, which `Number` reads several times as fast as the general way. */
const PLAIN = /^-?\d+(\.\d*)?(e[+-]?\d+)?$/;
/** R's `[1] 0.25` and NumPy's `np.float64(0.25)`. */
const WRAPPED = /^\[1\]\s+(.*)$|^np\.float\d+\((.*)\)$/;
const DECIMAL = /^(\d+\.?\d*|\.\d+)(?:[edq]([+-]?\d+))?$/;
/** Fortran drops the letter to make room for a third digit: `0.15-102`. */
const BARE_EXPONENT = /^(\d*\.\d+)([+-]\d{3})$/;
const HEXADECIMAL = /^0x([\da-f]+)\.?([\da-f]*)p([+-]?\d+)$/;
const INFINITE = /^(inf|infinity|1\.#inf0*)$/;
const NOT_A_NUMBER = /^(nan[qs]?(\(\w*\))?|na|1\.#(ind|[qs]nan)0*)$/;

function magnitude(text: string): number | undefined {
  const decimal = DECIMAL.exec(text) ?? BARE_EXPONENT.exec(text);
  if (decimal) return Number(`${decimal[1]}e${decimal.at(2) ?? 0}`);
  const hex = HEXADECIMAL.exec(text);
  if (hex) return (Number(`0x${hex[1]}${hex[2]}`) / 16 ** hex[2].length) * 2 ** Number(hex[3]);
  if (INFINITE.test(text)) return Infinity;
  return NOT_A_NUMBER.test(text) ? NaN : undefined;
}

/** The number on a line, as C, Python, R or Fortran print it; undefined if the line is anything else. */
export function parseLoss(line: string): number | undefined {
  if (PLAIN.test(line)) return Number(line);
  const text = line.toLowerCase().replace(WRAPPED, '$1$2');
  const value = magnitude(text.replace(/^[+-]/, ''));
  return value !== undefined && text.startsWith('-') ? -value : value;
}

/** JSON's and Python's brackets, NumPy's `array([...])`, and the `[1]` that R prints before a vector. */
const ENCLOSED = /^\[1\]\s+(.*)$|^\[(.*)\]$|^\((.*)\)$|^array\(\[(.*)\]\)$/s;

/**
 * A line's entries. Where there are commas only they part the entries, so that decimal commas, as in `0,5 1,5`, are
 * not taken for twice as many numbers.
 */
function entriesOf(line: string): string[] {
  const text = line.replace(ENCLOSED, '$1$2$3$4').trim();
  return text.includes(',') ? text.replace(/,$/, '').split(',') : text.split(/\s+/);
}

/** JavaScript writes NaN as null in JSON. */
const parseEntry = (entry: string): number | undefined => (entry.trim() === 'null' ? NaN : parseLoss(entry.trim()));

function parseList(line: string): number[] | undefined {
  const numbers = entriesOf(line).map(parseEntry);
  return numbers.includes(undefined) ? undefined : (numbers as number[]);
}

const BEYOND_JSON = new Map([
  ['NaN', 'null'],
  ['Infinity', '1e999'],
]);

/** JSON, with the `NaN` and `Infinity` that Python adds to it. In a string they stay as they are. */
function parseObject(line: string): unknown {
  const json = line.replace(
    /"[^"\\]*(?:\\.[^"\\]*)*"|\bNaN\b|\bInfinity\b/g,
    (token) => BEYOND_JSON.get(token) ?? token,
  );
  try {
    return JSON.parse(json, (key, value: unknown) => (value === null && /^(fun|\d+)$/.test(key) ? NaN : value));
  } catch {
    return undefined;
  }
}

function parseLine(line: string, expects: Expects | undefined): unknown {
  if (line.startsWith('{')) return parseObject(line);
  const loss = parseLoss(line);
  if (loss !== undefined) return expects === 'residuals' && !Number.isNaN(loss) ? [loss] : loss;
  return line === 'null' ? undefined : parseList(line);
}

function wanted(line: string, expects: Expects | undefined): string {
  if (expects === 'residuals') return 'all its residuals, as a JSON array or separated by spaces or commas';
  return expects && line.includes('}') ? 'a number, or { "fun", "atMostZero", "zero", "extra" } as JSON' : 'a number';
}

/** A message shows only the start of a long line, where the fault may not be. */
function strayEntry(line: string): string {
  if (line.startsWith('[...]')) return `. A line may have ${LONGEST_LINE} characters at most`;
  const entries = entriesOf(line);
  const index = entries.findIndex((entry) => parseEntry(entry) === undefined);
  return index > 0 ? `, whose entry ${index} is ${describe(entries[index].trim())}` : '';
}

/** What a program's last line says, or why it will not do. */
export function readResult(program: string, line: string, expects: Expects | undefined): Outcome | Failure {
  const result = parseLine(line, expects);
  const subject = `the last line that ${program} prints`;
  const advice = adviceOn(result, expects);
  if (result !== undefined && !advice) {
    try {
      return toOutcome(result, expects, subject);
    } catch (error) {
      return { message: messageOf(error) };
    }
  }
  const printed = line ? `got ${describe(line)}` : 'but it printed nothing';
  const detail = advice || (expects === 'residuals' ? strayEntry(line) : '');
  return { message: `${subject} must be ${wanted(line, expects)}, ${printed}${detail}` };
}
