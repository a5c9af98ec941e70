// JSON records, JSON columns and JSON Lines, as one table. Its nth record counts as line n.
import { messageOf } from '../arguments/errors.js';
import { counted, quoted, whole } from '../support/words.js';
import { TableError } from './errors.js';
import { LIMITS, mebibytes, pastLimit } from './limits.js';
import { HEAD_LINES, Lines } from './lines.js';
import { cellOf, inBlocks, withoutRemarks } from './sheets.js';
import type { Sheet } from './sheets.js';
import type { Dialect } from './types.js';

type JsonRecord = Record<string, unknown>;

const isObject = (value: unknown): value is JsonRecord => typeof value === 'object' && value !== null;
const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/**
 * What is read as if it had quotes: the words that Python writes, though JSON does not have them, and serial numbers
 * with more digits than a double keeps. Within a string they are left alone.
 */
const UNQUOTED = /"(?:[^"\\]|\\.){0,4096}"|(-?Infinity|NaN|(?<=[\s:,[])\d{16,}(?![\d.eE]))/g;

/** Throws a TableError that has the line. */
export function parseJson(text: string, linesBefore = 0): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const line = (position: string): number => linesBefore + text.slice(0, Number(position)).split('\n').length;
    const reason = messageOf(error).replace(
      /(?: in JSON)? at position (\d+).*/,
      (_, at: string) => ` on line ${line(at)}`,
    );
    const place = linesBefore > 0 && !reason.includes(' on line ') ? ` on line ${linesBefore + 1}` : '';
    throw new TableError(`it is not valid JSON${place}: ${reason.replace(/\s+/g, ' ')}`);
  }
}

function parseLeniently(text: string, linesBefore?: number): unknown {
  const quote = (found: string, word?: string): string => (word ? `"${word}"` : found);
  return parseJson(/NaN|Infinity|[\s:,[]\d{16}/.test(text) ? text.replace(UNQUOTED, quote) : text, linesBefore);
}

/** Deeper than this, an object is no group of columns. */
const MOST_NESTED = 4;

/** A record's values by name. Those of an object within it are named like `fit.rate`, and a list's like `c1`. */
function fieldsOf(record: unknown, prefix = '', fields = new Map<string, unknown>(), depth = 0): Map<string, unknown> {
  if (isList(record)) record.forEach((value, j) => fields.set(`c${j + 1}`, value));
  else if (isObject(record)) {
    for (const [key, value] of Object.entries(record)) {
      if (isObject(value) && !isList(value) && depth < MOST_NESTED)
        fieldsOf(value, `${prefix}${key}.`, fields, depth + 1);
      else fields.set(prefix + key, value);
    }
  }
  return fields;
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return isObject(value) ? '[...]' : '';
}

const zipped = (names: unknown[], values: unknown): JsonRecord =>
  Object.fromEntries(names.map((name, j) => [textOf(name), isList(values) ? values[j] : undefined]));

/** Lists of values, of which the first has the names if it has only text and the second does not. */
function fromRows([first, ...rest]: unknown[]): unknown[] | undefined {
  const isText = (row: unknown): boolean => isList(row) && row.every((cell) => typeof cell === 'string');
  return isList(first) && isText(first) && rest.length > 0 ? rest.map((row) => zipped(first, row)) : undefined;
}

function fromColumns(columns: [string, unknown[]][]): JsonRecord[] {
  const [[name, { length }]] = columns;
  const other = columns.find(([, values]) => values.length !== length);
  if (other)
    throw new TableError(
      `${quoted(name)} has ${counted(length, 'value')}, but ${quoted(other[0])} has ${whole(other[1].length)}`,
    );
  return Array.from({ length }, (_, i) => Object.fromEntries(columns.map(([key, values]) => [key, values[i]])));
}

/** The records of a document, in the forms that pandas, R and web services write. */
function recordsIn(value: unknown, depth = 0): unknown[] | undefined {
  if (isList(value)) return value.some(isObject) || value.length === 0 ? (fromRows(value) ?? value) : undefined;
  if (!isObject(value) || depth > MOST_NESTED) return undefined;
  const { columns: names, data } = value;
  if (isList(names) && isList(data) && data.every(isList)) return data.map((row) => zipped(names, row));
  const entries = Object.entries(value);
  const lists = entries.filter((entry): entry is [string, unknown[]] => isList(entry[1]) && entry[1].length > 0);
  const wrapped = lists.filter(([, list]) => list.every(isObject)).sort((a, b) => b[1].length - a[1].length);
  if (wrapped.length > 0) return recordsIn(wrapped[0][1]);
  const nested = entries.flatMap(([, inner]) => (isList(inner) ? [] : [recordsIn(inner, depth + 1)])).find(Boolean);
  if (lists.length > 0) return lists.length === 1 && nested ? nested : fromColumns(lists);
  const groups = entries.filter((entry): entry is [string, JsonRecord] => isObject(entry[1]));
  if (nested ?? groups.length < entries.length) return nested;
  // An object of objects is a set of records if its own keys number them, and otherwise one of columns.
  if (groups.every(([key]) => /^\d/.test(key))) return groups.map(([, record]) => record);
  const rows = new Set(groups.flatMap(([, column]) => Object.keys(column)));
  return fromColumns(groups.map(([name, column]) => [name, Array.from(rows, (row) => column[row])]));
}

function lineOf(record: unknown, names: string[]): string {
  const fields = fieldsOf(record);
  return names.map((name) => cellOf(textOf(fields.get(name)))).join();
}

/** @param named - The records whose keys give the columns. */
function sheetOf(named: unknown[], blocks: (names: string[]) => Lines['blocks'], { decimal = '.' }: Dialect): Sheet {
  const keys = new Set<string>();
  for (const record of named) for (const key of fieldsOf(record).keys()) keys.add(key);
  if (keys.size === 0) throw new TableError('it has no records');
  if (keys.size > LIMITS.columns) throw pastLimit('the number of its keys', counted(LIMITS.columns, 'column'));
  const names = [...keys];
  const sample = named
    .slice(0, HEAD_LINES)
    .map((record) => fieldsOf(record))
    .map((fields) => names.map((name) => textOf(fields.get(name))));
  const layout = { delimiter: ',', names, header: names, linesBefore: 0, sample, notes: [], isWhole: true };
  return { lines: new Lines(blocks(names)), dialect: { decimal }, layout };
}

async function* blocksOfLines(lines: Lines, names: string[]): AsyncGenerator<string, void> {
  for (let [line, block] = [0, await lines.take()]; block !== undefined; block = await lines.take()) {
    const texts = withoutRemarks(block).slice(0, -1).split('\n');
    yield texts.map((text, k) => `${text.trim() && lineOf(parseLeniently(text, line + k), names)}\n`).join('');
    line += texts.length;
  }
}

function isWholeValue(line: string): boolean {
  try {
    return isObject(parseLeniently(line));
  } catch {
    return false;
  }
}

/** Nothing, if a line of JSON only stands above a table of text. */
export async function sheetOfJson(lines: Lines, dialect: Dialect): Promise<Sheet | undefined> {
  const head = withoutRemarks((await lines.head()).text).split('\n');
  const [first, second] = head.filter((line) => line.trim()) as (string | undefined)[];
  if (first && second && isWholeValue(first)) {
    if (!/^\s*[[{]/.test(second)) return undefined;
    const records = head.flatMap((line, k) => (line.trim() ? [parseLeniently(line, k)] : []));
    return sheetOf(records, (names) => blocksOfLines(lines, names), dialect);
  }
  let text = '';
  for (let block = await lines.take(); block !== undefined; block = await lines.take()) {
    if ((text += withoutRemarks(block)).length > LIMITS.jsonBytes)
      throw pastLimit('its size', mebibytes(LIMITS.jsonBytes));
  }
  // jq writes one indented object after another.
  const stream = text.replace(/^\}(?=\s*\n\{)/gm, '},');
  const value = parseLeniently(stream === text || !text.startsWith('{') ? text : `[${stream}]`);
  const records = recordsIn(value) ?? [value];
  function* linesOf(names: string[]): Generator<string> {
    for (const record of records) yield lineOf(record, names);
  }
  return sheetOf(records, (names) => inBlocks(linesOf(names)), dialect);
}
