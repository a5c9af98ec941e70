import { bare, looksNumeric } from '../../table/cells.js';
import { printable } from '../output/words.js';

/** A spreadsheet runs a cell that starts with one of these, in either width, unless it is a number. */
const FORMULA = /^[=+\-@＝＋－＠]/;

function csvCell(cell: string | number): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  const text = bare(cell).replace(/[^\n\t]+/g, printable);
  const safe = FORMULA.test(text) && (/^[=＝]/.test(text) || !looksNumeric(text)) ? `'${text}` : text;
  // Where the list separator is a semicolon or a tab, those would start a cell too.
  return /[",;\t\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** One row of CSV, in which users' text stays text, in a terminal and in a spreadsheet. A number is in full, or else empty. */
export const csvLine = (cells: (string | number)[]): string => `${cells.map(csvCell).join()}\n`;
