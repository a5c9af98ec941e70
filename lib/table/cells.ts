export type DecimalMark = '.' | ',';

export const MARK_NAMES = { '.': 'point', ',': 'comma' };

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === '.' ? ',' : '.');

function spellings(mark: DecimalMark): { plain: RegExp; grouped: RegExp } {
  const separator = `([${otherMark(mark)}'’ \u00a0\u2009\u202f])`;
  return {
    plain: new RegExp(`^[+-]?(?:\\d+(?:[${mark}]\\d*)?|[${mark}]\\d+)(?:[eE][+-]?\\d+)?$`),
    // Groups of two are India's lakhs and crores.
    grouped: new RegExp(`^[+-]?[1-9]\\d{0,2}(?=${separator})(?:(?:\\1\\d{3})+|(?:,\\d\\d)+,\\d{3})(?:[${mark}]\\d*)?$`),
  };
}

const SPELLINGS = { '.': spellings('.'), ',': spellings(',') };

/** A cell without the spaces round it, nor the quotes that the parser leaves when spaces follow them. */
export function bare(cell: string): string {
  const text = (cell.includes('\0') ? cell.replaceAll('\0', '') : cell).trim();
  return text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

/** The number in a cell, or NaN. Unlike `Number`, it takes no empty cell for 0 and no "0x1F" for 31. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  const { plain, grouped } = SPELLINGS[mark];
  let text = cell;
  if (!plain.test(text)) {
    if (/^[a-z]/i.test(text)) return NaN;
    text = bare(text)
      .replaceAll('−', '-')
      .replace(/[＋－．０-９]/g, (wide) => wide.normalize('NFKC'))
      .replace(/(?<=[.,]\d{0,40})[dD](?=[+-]\d)/, 'e');
    const separator = grouped.exec(text)?.[1];
    if (separator) text = text.replaceAll(separator, '');
    if (!plain.test(text)) return NaN;
  }
  return Number(mark === ',' ? text.replace(',', '.') : text);
}

export const isBlank = (cell: string): boolean => bare(cell) === '';

/** Parts a cell such as "-$5" or "12 %" into its number and its currency or percent sign, which may be empty. */
export function splitSign(cell: string): [number: string, sign: string] {
  const found = /[%％\p{Sc}]/u.exec(cell);
  if (!found) return [cell, ''];
  const [before, after] = bare(cell).split(found[0], 2);
  const atAnEnd = (after === '' || /^[-+−]?$/.test(before)) && cell.lastIndexOf(found[0]) === found.index;
  return atAnEnd ? [before + after.trim(), found[0].normalize('NFKC')] : [cell, ''];
}

const isNumber = (cell: string): boolean =>
  !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','));

/**
 * Whether a cell was meant as a number, even one that we will not guess at, such as "(3.5)" or "Inf".
 * A column of those is an error, where a column of words is left out.
 */
export function looksNumeric(cell: string): boolean {
  if (SPELLINGS['.'].plain.test(cell)) return true;
  // Words are common, and only those for infinity count.
  if (/^(?!i)[a-z]/i.test(cell)) return false;
  if (cell.length > 400) return isNumber(cell);
  const core = bare(cell).normalize('NFKC');
  if (!/\d/.test(core)) return /^[+-]?(?:inf|infinity|∞)$/i.test(core);
  return isNumber(core.replace(/^[-–(\p{Sc}\s]+|[-)%\p{Sc}\s]+$/gu, ''));
}

/** What programs write where they have no value. missing.ts has the marks that could also be text. */
export const isAbsent = (cell: string): boolean => /^(?:|na|#?n\/a|[+-]?nan|null|none)$/i.test(bare(cell));

/** What a spreadsheet saves for a formula that failed, such as #DIV/0! or #NAME?. */
export const isSheetError = (cell: string): boolean => /^\s*#[\p{Lu}/\d]+[!?]\s*$/u.test(cell);

export const isWord = (cell = ''): boolean => !looksNumeric(cell) && !isAbsent(cell);

/** The decimal mark that a cell proves, 'either' for one like "1,234", and undefined if it has no bearing. */
export function markOf(cell: string): DecimalMark | 'either' | undefined {
  if (!/[.,]/.test(cell)) return undefined;
  const [number] = splitSign(cell);
  const [point, comma] = [parseNumber(number, '.'), parseNumber(number, ',')];
  if (Number.isNaN(point)) return Number.isNaN(comma) ? undefined : ',';
  return Number.isNaN(comma) ? '.' : 'either';
}

/** What two spellings of one column's name have in common. Capitals come first, since "ß" has "SS" for its own. */
export const nameKey = (name: string): string =>
  name
    .toUpperCase()
    .toLowerCase()
    .normalize('NFC')
    .trim()
    .replace(/[\s_]+/g, ' ');
