// What a row is, judged by its own cells.
import { bare, isAbsent, isBlank, isSheetError, looksNumeric } from './cells.js';
import { TableError } from './errors.js';
import type { Row } from './rows.js';

/** A Markdown fence, which comes along when a table is copied from a page, counts as one. */
export const isComment = ([first]: string[]): boolean =>
  /^\s*(?:#|```)/.test(first) && !isAbsent(first) && !isSheetError(first) && !/^\s*#na\s*$/i.test(first);

/** Whether a row is as wide as a header of `width` names. Empty fields beyond those do no harm. */
export const fitsWidth = (cells: string[], width: number): boolean =>
  cells.length === width || (cells.length > width && cells.slice(width).every(isBlank));

export const filledWidth = (cells: string[]): number => cells.findLastIndex((cell) => !isBlank(cell)) + 1;

export const startsLikeNumber = (text: string): boolean => /^[\s"]*[-+−]?[.,]?\d/.test(text);

/** A line drawn across the page. */
export const isRule = (cells: string[]): boolean =>
  cells.every((cell) => /^[-=_~*+:|#%\s]*$/.test(cell)) && cells.some((cell) => /[-=_~*]{3}/.test(cell));

/** Symbols that take a prefix, and others. t, y, d and a are left out, since they are far more often names. */
const SYMBOL =
  '(?:[fpnuµμmcdhkMGT]?(?:m|g|s|A|K|V|W|J|N|C|F|L|l|S|Pa|Hz|Ω|[oO]hms?|mol|eV|Wh|bar|rad|cal)|[nuµμm]T|' +
  '[%‰Å\\p{Sc}]|°[CF]?|deg[CF]?|degrees|sec(?:ond)?s?|min(?:ute)?s?|h|hrs?|hours|days|yrs?|years|in|ft|mi|lbs?|oz|gal|' +
  'mph|psi|atm|mmHg|rpm|ppm|ppb|dBm?|[kMG]B|counts|cps|volts|amps|met(?:er|re)s|a\\.u\\.|USD|EUR|GBP)';
const POWER = `${SYMBOL}(?:\\^?-?\\d|⁻?[¹²³])?`;
const UNIT = new RegExp(`^(?:[[(].*[\\])]|(?:1/)?${POWER}(?:[/*·. ]${POWER}){0,4})$`, 'u');

export const isUnit = (cell: string): boolean => UNIT.test(bare(cell));

/** Summaries are known by their arithmetic. Such a word only settles a case that could be chance. */
const SUMMARY = new RegExp(
  '(?:^|\\P{L})(?:(?:sub-?|sous-)?total(?:s|e|es|t|i)?|(?:zwischen|gesamt)?summe|sum|summa|suma|soma|somme|somma|gesamt|insgesamt|totaal|' +
    'yhteensä|razem|celkem|összesen|toplam|итого|всего|mean|average|avg|mittelwert|durchschnitt|moyenne|media|média|promedio|' +
    'gemiddelde|среднее)(?:$|\\P{L})|[合小总總][计計]|平均|합계|소계|평균',
  'iu',
);

export const isSummaryLabel = (cell: string): boolean => SUMMARY.test(cell);

function isTotals(cells: string[]): boolean {
  return /^\s*(?:grand )?(?:totals?|sum):?\s*$/i.test(cells[0] || (cells.find(Boolean) ?? ''));
}

/** What a row below the header is. One of totals is data unless it is the last. */
export function shapeOf({ cells, firstLine }: Row, width: number): 'blank' | 'comment' | 'ragged' | 'totals' | 'data' {
  if (cells.every(isBlank)) return 'blank';
  const fits = fitsWidth(cells, width);
  if (isComment(cells) && (!fits || !cells.some(looksNumeric))) {
    // A quote in a comment may have run on over rows, which would be passed over with it.
    const more = cells.join('').split('\n').slice(1);
    if (more.every((text) => isComment([text]))) return 'comment';
    throw new TableError(`line ${firstLine} opens a quote that is not closed`);
  }
  if (!fits) return 'ragged';
  return isTotals(cells) ? 'totals' : 'data';
}
