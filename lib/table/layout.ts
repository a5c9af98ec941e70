import { listed } from '../support/words.js';
import { bare, isWord, looksNumeric } from './cells.js';
import { TableError } from './errors.js';
import { countKnown, distinct, namesIn } from './header.js';
import type { Passage } from './lines.js';
import { readWith } from './reading.js';
import type { Reading } from './reading.js';
import { SPACES, splitAtSpaces } from './rows.js';
import type { Row } from './rows.js';
import { filledWidth, fitsWidth, isComment, startsLikeNumber } from './shapes.js';
import type { Dialect } from './types.js';

/** In order of preference. A comma may also be a decimal mark, and spaces turn up in every file. */
const DELIMITERS = ['\t', ';', ',', '|', SPACES];

export interface Layout {
  delimiter: string;
  /** One for each column; empty where the header has none. */
  names: string[];
  /** The header's cells as they stand, if there is one. */
  header?: string[];
  /** The line on which the header ends, if there is one. */
  headerLine?: number;
  /** The lines above the table's rows. */
  linesBefore: number;
  /** The first rows. */
  sample: string[][];
  notes: string[];
  /** Whether every line is a row of it, as in JSON. */
  isWhole?: boolean;
}

/** Whether most rows are as wide as the table. Any line is one cell wide, so that must not be a word. */
function isEven({ body, width }: Reading): boolean {
  const rows = body.filter(({ cells }) => !isComment(cells));
  const even = rows.filter(({ cells }) => fitsWidth(cells, width) && (width > 1 || !isWord(cells[0])));
  return 2 * even.length >= rows.length;
}

/** Whether spaces stand for some of its tabs, as in a file that was aligned by hand. */
function mixesBlanks({ delimiter, body, width }: Reading): boolean {
  const isWhole = (words: string[]): boolean => words.length === width && words.every(looksNumeric);
  return (
    delimiter === '\t' && body.some(({ cells }) => cells.length < width && isWhole(splitAtSpaces(cells.join(' '))))
  );
}

/** Whether it could be the file's table, given what the other delimiters make of the file. */
function isPlausible(reading: Reading, all: Reading[]): boolean {
  const { delimiter, header, data, width } = reading;
  // Spaces that follow commas are padding.
  const isPadded = ({ cells }: Row): boolean => cells.slice(0, -1).some((cell) => /^[-+\d.]+[,;]$/.test(cell));
  if (delimiter === SPACES && data.length > 0 && data.every(isPadded)) return false;
  if (!header) return isEven(reading);
  // A row such as "?,1" is no name over one column of decimal commas.
  const hasAsData = (other: Reading): boolean =>
    !other.header && other.width > 1 && other.linesBefore < header.line && isEven(other);
  return width > 1 || !all.some(hasAsData);
}

/** What speaks for a reading, the weightiest first. */
function merits(reading: Reading, known: string[]): number[] {
  const { delimiter, header, data, width } = reading;
  const count = (is: (cell: string) => boolean): number =>
    data.reduce((sum, row) => sum + row.cells.filter(is).length, 0);
  const fits = header !== undefined && data.some(({ cells }) => filledWidth(cells) <= header.cells.length);
  const isCsv = fits && width > 1 && delimiter !== SPACES && isEven(reading) && !mixesBlanks(reading);
  return [
    header ? countKnown(header.cells, known) : 0,
    Number(isCsv),
    Number(isEven(reading)),
    Number(fits),
    // With no header to vouch for it, a delimiter that cuts text into more words is the worse for it.
    count(looksNumeric) - (fits ? 0 : count(isWord)),
    Math.min(header?.cells.length ?? 0, 2),
  ];
}

function best(readings: Reading[], known: string[]): Reading | undefined {
  const ranked = readings.map((reading) => ({ reading, merit: merits(reading, known) }));
  ranked.sort((a, b) => b.merit.map((value, k) => value - a.merit[k]).find(Boolean) ?? 0);
  return ranked.at(0)?.reading;
}

function whyNoTable(readings: Reading[], { spell }: Dialect): TableError {
  const [{ rows }] = readings;
  const error = readings.find((reading) => reading.error)?.error;
  if (error) return error;
  if (rows.length === 0) return new TableError('it is empty');
  if (rows.length === 1) return new TableError('it has no rows below its header');
  const advice = `if commas, semicolons, tabs or spaces do not separate them, pass ${spell('delimiter')}`;
  return new TableError(`found no column of numbers: ${advice}`);
}

function notesOn({ delimiter, header, units, linesBefore, width }: Reading, dialect: Dialect): string[] {
  const { spell } = dialect;
  const notes = delimiter === SPACES && !dialect.delimiter ? ['Took the columns as separated by spaces.'] : [];
  if (header?.cells.some(looksNumeric) && !dialect.header) {
    notes.push(`Took line ${header.line} as names, though it has numbers; ${spell('header', false)} makes it data.`);
  } else if (header && (header.line > 1 || isComment(header.cells))) {
    notes.push(`Took the column names from line ${header.line}.`);
  } else if (!header && (dialect.header === undefined || linesBefore > 0)) {
    const names = width > 1 ? `columns c1 to c${width}` : 'column c1';
    const doubt = dialect.header === undefined ? `; ${spell('header', true)} takes that line as names` : '';
    notes.push(`Named the ${names}, and read data from line ${linesBefore + 1} on${doubt}.`);
  }
  for (const { cells, line } of units)
    notes.push(`Took line ${line} as units: ${listed(cells.map(bare).filter(Boolean))}.`);
  return notes;
}

/** What Excel's first line says. */
export const statedDelimiter = (text: string): string | undefined => /^"?sep=([^"\n])"?\n/i.exec(text)?.[1];

const BLANK_OR_RULE = /^[\s,;|"]*$|^\D*[-=_~*<>]{3}\D*$/;
const WITH_NUMBER = /(?:^|[\s,;|"])[-+−(\p{Sc}]{0,3}\.?\p{Nd}[\p{Nd}.eEdD+'-]{0,40}[%)\p{Sc}]?(?=$|[\s,;|"])/u;

/** Below a gap, so many titles with a number in them may come before plain text. With no gap, it takes this much text. */
const [MOST_TITLES, LEAST_TEXT] = [2, 3];

/**
 * The head as far as its first lines of numbers go, before text that is set off from them. What lies further down must
 * have no say in their layout. The delimiter is not yet known, so this may cut a table short, which does no harm.
 */
export function firstParagraphs({ text, linesBefore }: Passage): Passage {
  const lines = text.split('\n');
  let [end, gap, titles, texts] = [0, false, 0, 0];
  for (const [k, line] of lines.entries()) {
    if (BLANK_OR_RULE.test(line)) gap = end > 0;
    else if (isComment([line])) continue;
    else if (!WITH_NUMBER.test(line)) texts++;
    else if (!gap || startsLikeNumber(line) || ++titles > MOST_TITLES) [end, gap, titles, texts] = [k + 1, false, 0, 0];
    const long = texts >= LEAST_TEXT && end > 1 && lines.slice(end - 2, end).every(startsLikeNumber);
    if ((gap && texts > 0 && k < lines.length - 1) || long)
      return { text: `${lines.slice(0, end).join('\n')}\n`, linesBefore };
  }
  return { text, linesBefore };
}

/**
 * Finds the delimiter and the header in a table's first lines.
 * @param known - Names that the header should hold, which settle doubt about where it is.
 * @param padded - Whether the columns to the right of the last name are the table's too.
 */
export function findLayout(head: Passage, dialect: Dialect, known: string[], padded = false): Layout {
  const given = dialect.delimiter;
  // A tab is always tried, as the reading of a file with one column.
  const occurs = (mark: string): boolean =>
    mark === '\t' || (mark === SPACES ? /[ \t]/.test(head.text) : head.text.includes(mark));
  const readings = (given ? [given] : DELIMITERS.filter(occurs)).map((mark) => readWith(head, mark, dialect, known));
  const tables = readings.filter((one) => one.width > 0 && (given !== undefined || isPlausible(one, readings)));
  const reading = best(tables, known);
  if (!reading) throw whyNoTable(readings, dialect);
  const { delimiter, header, body, linesBefore } = reading;
  const width = padded && header ? header.cells.length : reading.width;
  const written = header && namesIn(header.cells);
  const { names, note } = distinct(
    Array.from({ length: width }, (_, j) => (written ? (written.at(j) ?? '') : `c${j + 1}`)),
  );
  return {
    delimiter,
    names,
    header: header?.cells,
    headerLine: header?.line,
    linesBefore,
    sample: body.map(({ cells }) => cells).filter((cells) => fitsWidth(cells, width)),
    notes: [...notesOn(reading, dialect), ...(note ? [note] : [])],
  };
}
