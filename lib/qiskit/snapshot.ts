// Qiskit's adam_params.csv: a header, then a row for each save, with a NumPy vector in each cell but the last.
import { createReadStream } from 'node:fs';
import { mkdir, open, truncate } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { codeOf, describe, fileFailure } from '../arguments/errors.js';
import type { Vector } from '../arguments/vectors.js';

export interface Snapshot {
  t: number;
  /** `m` and `v`, and `vMax` for AMSGrad. */
  moments: Record<string, Vector>;
}

const FILE = 'adam_params.csv';
/** Each vector's column, in the file's order, and our name for it. */
const COLUMNS = [
  ['v', 'v'],
  ['v_eff', 'vMax'],
  ['m', 'm'],
] as const;

function formatVector(vector: Vector): string {
  return `[${Array.from(vector, (entry) => (Object.is(entry, -0) ? '-0' : String(entry))).join(' ')}]`;
}

async function textAt(file: FileHandle, position: number, length: number): Promise<string> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.toString('utf8', 0, bytesRead);
}

async function appendRow(path: string, { t, moments }: Snapshot): Promise<void> {
  const columns = COLUMNS.filter(([, name]) => name in moments);
  const header = [...columns.map(([column]) => column), 't'].join(',');
  const row = [...columns.map(([, name]) => formatVector(moments[name])), t].join(',');
  await mkdir(dirname(path), { recursive: true });
  const file = await open(path, 'a+');
  try {
    const { size } = await file.stat();
    let lead = `${header}\r\n`;
    if (size > 0) {
      const found = (await textAt(file, 0, 64)).trimStart().split(/[\r\n]/)[0];
      if (found !== header) {
        throw new Error(`its header is ${describe(found)}, not '${header}'. Use another folder`);
      }
      // A row that a crash cut short must not run into this one.
      lead = (await textAt(file, size - 1, 1)) === '\n' ? '' : '\r\n';
    }
    await file.appendFile(`${lead}${row}\r\n`).catch(async (error: unknown) => {
      // Half a row would be read as a whole one. Windows cannot shorten a file through a handle that appends.
      await truncate(path, size).catch(() => undefined);
      throw error;
    });
  } finally {
    await file.close();
  }
}

export async function appendSnapshot(folder: string, snapshot: Snapshot): Promise<void> {
  const path = join(folder, FILE);
  try {
    await appendRow(path, snapshot);
  } catch (cause) {
    throw fileFailure(`cannot append to ${path}`, cause);
  }
}

const decimal = (word: string): number => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word) ? Number(word) : NaN);

function parseVector(cell: string, column: string): Float64Array {
  if (cell.includes('...')) {
    throw new Error(
      `NumPy elided the middle of ${column} with "...", as it does past 1,000 entries, so those numbers are lost. ` +
        'Call numpy.set_printoptions(threshold=sys.maxsize) before Qiskit saves',
    );
  }
  const inside = /^\[([^\]]+)\]$/.exec(cell)?.[1];
  if (!inside?.trim()) throw new Error(`${column} is not a vector in brackets: ${describe(cell)}`);
  return Float64Array.from(inside.trim().split(/\s+/), (word, i) => {
    const entry = decimal(word);
    if (Number.isFinite(entry) && (column === 'm' || entry >= 0)) return entry;
    throw new Error(
      `${column}[${i}] must be a finite number${column === 'm' ? '' : ', 0 or more'}, got ${describe(word)}`,
    );
  });
}

function parseRow(header: string[], row: string[]): Snapshot {
  const cell = (column: string): string => row.at(header.indexOf(column)) ?? '';
  const t = decimal(cell('t'));
  if (!Number.isSafeInteger(t) || t < 0) throw new Error(`t must be a step count, got ${describe(cell('t'))}`);
  const present = COLUMNS.filter(([column]) => header.includes(column));
  const moments = Object.fromEntries(present.map(([column, name]) => [name, parseVector(cell(column), column)]));
  const lengths = Object.values(moments).map(({ length }) => length);
  if (new Set(lengths).size > 1)
    throw new Error(`its last row has vectors of different lengths: ${lengths.join(', ')}`);
  return { t, moments };
}

/** Streams the file, which holds every step of a long run, and keeps only its last whole row. */
async function readLastRow(path: string): Promise<Snapshot> {
  const { parse } = await import('csv-parse');
  const found: { header?: string[]; row?: string[]; torn: boolean } = { torn: false };
  const keep = (record: string[]): null => {
    const cells = record.map((cell) => cell.trim());
    const names = cells.map((cell) => (cell.length < 9 ? cell.toLowerCase() : ''));
    if (['v', 'm', 't'].every((column) => names.includes(column))) {
      found.header = names;
    } else if (found.header) {
      found.torn = !cells[found.header.indexOf('t')];
      if (!found.torn) found.row = cells;
    }
    return null;
  };
  const parser = parse({
    bom: true,
    delimiter: [',', ';', '\t'],
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    skip_records_with_empty_values: true,
    on_record: keep,
  });
  await pipeline(createReadStream(path), parser.resume()).catch((error: unknown) => {
    if (codeOf(error) !== 'CSV_QUOTE_NOT_CLOSED') throw error;
    found.torn = true;
  });
  if (!found.header) throw new Error('it has no header with the columns v, m and t');
  if (!found.row) throw new Error('it has no complete row');
  const snapshot = parseRow(found.header, found.row);
  if (found.torn) process.emitWarning(`the last row of ${path} is cut short; continuing from step ${snapshot.t}`);
  return snapshot;
}

export async function readSnapshot(folder: string): Promise<Snapshot> {
  const path = join(folder, FILE);
  try {
    return await readLastRow(path);
  } catch (cause) {
    throw fileFailure(`cannot load ${path}`, cause);
  }
}
