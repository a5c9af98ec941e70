import { UsageError } from '../errors.js';
import { whole } from '../output/words.js';
import { bare, isBlank, isMissing, looksNumeric, nameKey } from './cells.js';
import { LIMITS, pastLimit } from './limits.js';
import { RowSplitter } from './rows.js';

/** The header and the decimal mark are found within this many lines. */
export const HEAD_LINES = 1000;

/** A comma comes last, since it may also be a decimal mark. */
const DELIMITERS = ['\t', ';', ',', '|'];

export interface Row {
  cells: string[];
  line: number;
}

export interface Layout {
  delimiter: string;
  /** One for each column; empty where the header has none. */
  names: string[];
  /** The line on which the header ends. */
  headerLine: number;
  /** The first rows below the header. */
  sample: Row[];
}

/** The head of a file as one delimiter splits it. */
interface Reading {
  delimiter: string;
  rows: Row[];
  header?: Row;
  /** Whether the header is as wide as the data. */
  fits: boolean;
  numbers: number;
  error?: UsageError;
}

/** What a spreadsheet saves for a formula that failed, such as #DIV/0! or #NAME?. */
const SHEET_ERROR = /^\s*#[\p{Lu}/\d]+[!?]\s*$/u;

/** A Markdown fence, which comes along when a table is copied from a page, counts as one. */
export const isComment = ([first]: string[]): boolean =>
  /^\s*(?:#|```)/.test(first) && !isMissing(first) && !SHEET_ERROR.test(first);

/** Whether a row is as wide as a header of `width` names. Empty fields beyond those do no harm. */
export const fitsWidth = (cells: string[], width: number): boolean =>
  cells.length === width || (cells.length > width && cells.slice(width).every(isBlank));

const filledWidth = (cells: string[]): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

export const isWord = (cell = ''): boolean => !isMissing(cell) && !looksNumeric(cell);

/** NumPy writes its header as a comment. */
function namesIn(cells: string[]): string[] {
  const names = cells.slice(0, filledWidth(cells)).map((cell) => bare(cell).normalize('NFC'));
  return names.with(0, names[0].replace(/^#\s+(?=\S)/, ''));
}

/** The rows that hold numbers and are of the commonest width among those. */
function dataRows(rows: Row[]): Row[] {
  const byWidth = new Map<number, Row[]>();
  let commonest: Row[] = [];
  for (const row of rows) {
    if (isComment(row.cells) && !row.cells.slice(1).some(looksNumeric)) continue;
    if (!row.cells.some(looksNumeric)) continue;
    const alike = byWidth.get(row.cells.length) ?? [];
    byWidth.set(row.cells.length, alike);
    if (alike.push(row) >= commonest.length) commonest = alike;
  }
  return commonest;
}

/** Units repeat or stand in brackets, and comments start with "#": a plain row of names beats both. */
function looksLikeNames(cells: string[]): boolean {
  const names = cells.map(bare).filter(Boolean);
  return !isComment(cells) && new Set(names).size === names.length && !names.some((name) => /^[[(].*[\])]$/.test(name));
}

/** The row above the data that has words over the most columns of numbers; of equals, the lowest. */
function findHeader(rows: Row[], data: Row[], knownName?: string): Row | undefined {
  const numeric = [...data[0].cells.keys()].filter(
    (j) =>
      data.filter(({ cells }) => looksNumeric(cells[j])).length > data.filter(({ cells }) => isWord(cells[j])).length,
  );
  const ofData = new Set(data);
  let best: { row: Row; score: number } | undefined;
  let dataAbove = false;
  for (const row of rows) {
    const { cells } = row;
    const words = numeric.filter((j) => isWord(cells[j])).length;
    const isData =
      ofData.has(row) && words === 0 && 2 * numeric.filter((j) => !isBlank(cells[j])).length > numeric.length;
    if (isData && best) break;
    const candidate =
      knownName === undefined
        ? words > 0 && (!dataAbove || words === numeric.length)
        : namesIn(cells).some((name) => nameKey(name) === nameKey(knownName)) && !(isData && dataAbove);
    const score = 4 * words + (filledWidth(cells) <= data[0].cells.length ? 2 : 0) + (looksLikeNames(cells) ? 1 : 0);
    if (candidate && score >= (best?.score ?? 0)) best = { row, score };
    // A row of nothing but numbers is no title, so a word below it is a stray one and not a header.
    if (!best && isData && !cells.some(isWord)) break;
    dataAbove ||= isData;
  }
  return best?.row ?? (knownName === undefined ? undefined : findHeader(rows, data));
}

async function readWith(head: string, delimiter: string, knownName?: string): Promise<Reading> {
  const rows: Row[] = [];
  const splitter = new RowSplitter(delimiter, 0, (cells, line) => {
    if (cells.length > LIMITS.columns) throw pastLimit(`line ${line}`, `${whole(LIMITS.columns)} columns`);
    if (!cells.every(isBlank)) rows.push({ cells, line });
  });
  let error;
  try {
    splitter.write(head);
    await splitter.end();
  } catch (thrown) {
    // The head may end within quotes, or this may be the wrong delimiter. A real fault comes up again later.
    if (!(thrown instanceof UsageError)) throw thrown;
    error = thrown;
  }
  const data = dataRows(rows);
  const header = data.length > 0 ? findHeader(rows, data, knownName) : undefined;
  const fits = header !== undefined && data.some(({ cells }) => filledWidth(cells) <= header.cells.length);
  const numbers = data.reduce((sum, { cells }) => sum + cells.filter(looksNumeric).length, 0);
  return { delimiter, rows, header, fits, numbers, error };
}

function whyNoHeader(readings: Reading[]): UsageError {
  const [{ rows, numbers }] = readings;
  const error = readings.find((reading) => reading.error)?.error;
  if (error) return error;
  if (rows.length === 0) return new UsageError('it is empty');
  if (numbers > 0) return new UsageError('it has no header: add a line of column names above the numbers');
  if (rows.length === 1) return new UsageError('it has no rows below its header');
  return new UsageError('found no column of numbers: if commas, semicolons or tabs do not part them, pass --delimiter');
}

/**
 * Finds the delimiter and the header in a file's first lines.
 * @param knownName - A name that the header should hold, which settles doubt about where it is.
 */
export async function findLayout(head: string, stated?: string, knownName?: string): Promise<Layout> {
  const given = stated ?? /^"?sep=([^"\n])"?\n/i.exec(head)?.[1];
  // A tab is always tried, as the reading of a file with one column.
  const delimiters = given ? [given] : DELIMITERS.filter((mark) => mark === '\t' || head.includes(mark));
  const readings = await Promise.all(delimiters.map((delimiter) => readWith(head, delimiter, knownName)));
  const splits = ({ header }: Reading): number => Math.min(header?.cells.length ?? 0, 2);
  readings.sort((a, b) => Number(b.fits) - Number(a.fits) || b.numbers - a.numbers || splits(b) - splits(a));
  const [{ delimiter, header, rows }] = readings;
  if (!header) throw whyNoHeader(readings);
  const sample = rows.filter(({ line }) => line > header.line);
  return { delimiter, names: namesIn(header.cells), headerLine: header.line, sample };
}
