import { messageOf } from '../../arguments/errors.js';
import { reading, TableError } from '../../table/errors.js';
import { LIMITS } from '../../table/limits.js';
import { readLines } from '../../table/text.js';
import type { Table } from '../../table/types.js';
import { blameFile } from '../csv/flags.js';

export type Columns = Record<string, Float64Array>;

/** The `data` of a pool that runs by-name.mjs. */
export interface Wrapped {
  module: string;
  name?: string;
  columns: Columns;
}

export function columnsOf(table: Table): Columns {
  return Object.fromEntries(table.names.map((name, j) => [name, table.take(j)]));
}

export function readJson(file: string, encoding?: string): Promise<unknown> {
  return reading(file, async () => {
    let text = '';
    for await (const block of readLines(file, { encoding }, { file: LIMITS.jsonBytes, line: Infinity })) text += block;
    if (text.trim() === '') throw new TableError('it is empty');
    try {
      return JSON.parse(text) as unknown;
    } catch (error) {
      const line = (position: string): number => text.slice(0, Number(position)).split('\n').length;
      const reason = messageOf(error).replace(
        / in JSON at position (\d+).*/,
        (_, at: string) => ` on line ${line(at)}`,
      );
      throw new TableError(`it is not valid JSON: ${reason.replace(/\s+/g, ' ')}`);
    }
  }).catch(blameFile);
}
