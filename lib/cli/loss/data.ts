import { readBytes } from '../../table/bytes.js';
import { reading, TableError } from '../../table/errors.js';
import { parseJson } from '../../table/json.js';
import { LIMITS } from '../../table/limits.js';
import { decodeLines } from '../../table/text.js';
import type { Table } from '../../table/types.js';
import { blameFile } from '../csv/flags.js';

export type NumericColumns = Record<string, Float64Array>;

export type Records = Record<string, unknown>[];

/** The `data` of a pool that runs by-name.mjs. */
export interface Wrapped {
  module: string;
  name?: string;
  data: NumericColumns | Records;
}

export const isRecords = (value: unknown): value is Records =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every((entry) => typeof entry === 'object' && entry !== null && !Array.isArray(entry));

export function columnsOf(table: Table): NumericColumns {
  return Object.fromEntries(table.names.map((name, j) => [name, table.take(j)]));
}

/** Reads a whole file of text, which is not empty, and parses it. */
export function readText<T>(file: string, parse: (text: string) => T, encoding?: string): Promise<T> {
  return reading(file, async () => {
    let text = '';
    for await (const block of decodeLines(readBytes(file, LIMITS.jsonBytes, {}), { encoding }, Infinity)) text += block;
    if (text.trim() === '') throw new TableError('it is empty');
    return parse(text);
  }).catch(blameFile);
}

export const readJson = (file: string, encoding?: string): Promise<unknown> => readText(file, parseJson, encoding);
