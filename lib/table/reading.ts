// The head of a file as one delimiter splits it.
import { whole } from '../support/words.js';
import { isBlank, isWord, looksNumeric } from './cells.js';
import { TableError } from './errors.js';
import {
  countKnown,
  findHeader,
  isProse,
  isYears,
  namesIn,
  numericColumns,
  trimmings,
  typedHeaders,
} from './header.js';
import { LIMITS, pastLimit } from './limits.js';
import type { Passage } from './lines.js';
import { MissingMarks } from './missing.js';
import { RowSplitter, SPACES } from './rows.js';
import type { Row } from './rows.js';
import { filledWidth, fitsWidth, isComment } from './shapes.js';
import type { Dialect } from './types.js';

export interface Reading {
  delimiter: string;
  /** All that are not blank. */
  rows: Row[];
  /** The rows that hold numbers and are as wide as the table. */
  data: Row[];
  header?: Row;
  units: Row[];
  /** The rows from the first of the table's own. */
  body: Row[];
  /** The lines above the body. */
  linesBefore: number;
  /** 0 if no table was found. */
  width: number;
  error?: TableError;
}

/** Prose has numbers too, and may outnumber a short table separated by spaces. That is known by its last few rows. */
const LAST_ROWS = 5;

function split(
  { text, linesBefore }: Passage,
  delimiter: string,
  marks: MissingMarks,
): Pick<Reading, 'rows' | 'error'> {
  const rows: Row[] = [];
  const splitter = new RowSplitter(delimiter, linesBefore, (row) => {
    const { cells, line } = row;
    if (cells.length > LIMITS.columns) throw pastLimit(`line ${line}`, `${whole(LIMITS.columns)} columns`);
    if (cells.every(isBlank)) return;
    // Among numbers, a mark for a missing value is no word, and so no name.
    const isGap = (cell: string): boolean => isWord(cell) && marks.has(cell) && !/^\s*-{3}/.test(cell);
    const amongNumbers = cells.some(looksNumeric) || cells.every((cell) => marks.has(cell));
    rows.push(amongNumbers ? { ...row, cells: cells.map((cell) => (isGap(cell) ? 'NA' : cell)) } : row);
  });
  try {
    if (text) splitter.write(text);
    splitter.end();
    return { rows };
  } catch (error) {
    // The head may end within quotes, or this may be the wrong delimiter. A real fault comes up again later.
    if (!(error instanceof TableError)) throw error;
    return { rows, error };
  }
}

/** The rows that hold numbers, and are of the commonest width among the last `count` of those. */
function dataRows(rows: Row[], count: number): Row[] {
  const numbered = rows.filter(({ cells }) => cells.slice(isComment(cells) ? 1 : 0).some(looksNumeric));
  const votes = new Map<number, number>();
  let [width, most] = [0, 0];
  for (const { cells } of numbered.slice(-count)) {
    const tally = (votes.get(cells.length) ?? 0) + 1;
    votes.set(cells.length, tally);
    if (tally >= most) [width, most] = [cells.length, tally];
  }
  return numbered.filter(({ cells }) => cells.length === width);
}

/** Where the data start if nothing above them is a header: no row that could be theirs is left above it. */
function startOfData(rows: Row[], data: Row[]): number {
  const numeric = numericColumns(data.slice(-LAST_ROWS));
  const isClean = ({ cells }: Row): boolean =>
    cells.length === data[0].cells.length
      ? !numeric.some((j) => isWord(cells[j])) && !(isComment(cells) && cells.filter(isWord).length > 1)
      : !cells.some(isWord);
  let first = rows.indexOf(data.find((row) => isClean(row) && !/^\s*#+\s*$/.test(row.cells[0])) ?? data[0]);
  while (first > 0 && !isComment(rows[first - 1].cells) && isClean(rows[first - 1])) first--;
  return first;
}

/** Whether what was taken for a header is a title or a remark, with another number of fields than the data. */
function isTitle({ cells }: Row, data: Row[]): boolean {
  const width = filledWidth(cells);
  return (width === 1 || isComment(cells)) && !data.some((row) => fitsWidth(row.cells, width));
}

/** So many rows that start with a word, above the first of plain numbers, are no slips in the data. */
const LEAST_SETTINGS = 3;

/** Whether what was taken for a header is one of a list of settings, by the rows between it and the data. */
function isSetting(header: Row, above: Row[], width: number): boolean {
  const between = above.filter(({ line, cells }) => line > header.line && !isComment(cells) && isWord(cells[0]));
  const hasValues = between.some(({ cells }) => cells.slice(1).some(looksNumeric));
  return hasValues && (between.length >= LEAST_SETTINGS || between.some(({ cells }) => cells.length < width));
}

/** @param known - Names that the header should hold, which settle doubt about where it is. */
export function readWith(head: Passage, delimiter: string, dialect: Dialect, known: string[]): Reading {
  const { rows, error } = split(head, delimiter, new MissingMarks(dialect.missing));
  const spaced = delimiter === SPACES;
  let data = dataRows(rows, spaced ? LAST_ROWS : Infinity);
  const start = data.length > 0 ? startOfData(rows, data) : rows.length;
  if (spaced) data = data.filter(({ line }) => line >= rows[start].line);

  const lines = head.text.split('\n');
  const textOf = ({ line }: Row): string => lines[line - head.linesBefore - 1];
  // In a sentence a space follows each comma, as it does not in the data.
  const isSentence = (row: Row): boolean =>
    isProse(textOf(row)) && !/[,;](?! )|\t/.test(textOf(row)) && !data.some((other) => /[,;] /.test(textOf(other)));
  const search = (): Row | undefined => {
    // A table of nothing but text and dates can be known only by its names.
    if (data.length === 0) return spaced ? rows.slice(0, 1).find(isKnown) : rows.find(isKnown);
    const delimited = spaced ? undefined : findHeader(rows, data, known);
    const isOther = (row: Row): boolean =>
      !isKnown(row) &&
      !dialect.header &&
      (isSentence(row) || isSetting(row, rows.slice(0, start), data[0].cells.length));
    if (delimited && !isTitle(delimited, data) && !isOther(delimited)) return delimited;
    const typed = typedHeaders(
      rows,
      rows.indexOf(data.find(({ line }) => line >= rows[start].line) ?? data[0]),
      textOf,
      !spaced,
      known,
    );
    const found = findHeader([...typed, ...rows.slice(start)], data, known);
    return found ?? (dialect.header || isYears(rows[start].cells) ? rows[start] : undefined);
  };
  const isKnown = ({ cells }: Row): boolean => countKnown(cells, known) > 0;
  const header = dialect.header === false ? undefined : search();
  if (!header) {
    const body = rows.slice(start);
    const width = data.at(0)?.cells.length ?? 0;
    return {
      delimiter,
      rows,
      data,
      units: [],
      body,
      linesBefore: (body.at(0)?.firstLine ?? head.linesBefore + 1) - 1,
      width,
      error,
    };
  }
  const below = (line: number): Row[] => rows.filter((row) => row.line > line);
  const { last = header, units } = trimmings(below(header.line), data.length > 0 ? numericColumns(data) : []);
  // An oscilloscope's settings stand in further columns, which only the row of units fills.
  const filled = data.reduce((most, row) => (row.line > last.line ? Math.max(most, filledWidth(row.cells)) : most), 0);
  const hasSettings = filled > 0 && units.some(({ cells }) => cells.slice(filled).some(looksNumeric));
  const width = hasSettings ? filled : namesIn(header.cells).length;
  return { delimiter, rows, data, header, units, body: below(last.line), linesBefore: last.line, width, error };
}
