// Finds the names among the rows above a file's data.
import { listed } from '../support/words.js';
import { bare, isBlank, isWord, looksNumeric, nameKey } from './cells.js';
import { splitAtSpaces } from './rows.js';
import type { Row } from './rows.js';
import { filledWidth, isComment, isRule, isUnit } from './shapes.js';

/** What starts a comment above the data, in one program or another. */
const COMMENT_MARK = /^\s*(?:[#%;!]+|\/\/)/;

/** Other words before a colon may be part of a name. */
const LABEL = /^(?:data|columns|fields|names|variables):\s+/i;

/** NumPy writes its header as a comment, and people put a label in front. */
export function namesIn(cells: string[]): string[] {
  const names = cells.slice(0, filledWidth(cells)).map((cell) => bare(cell).normalize('NFC'));
  const first = names[0].replace(/^#\s+(?=\S)/, '');
  return names.with(0, names.slice(1).some((name) => name.includes(':')) ? first : first.replace(LABEL, ''));
}

/** Whether a row's numbers are three or more years in a row, as over the columns of a table of statistics. */
export function isYears(cells: string[]): boolean {
  const years = cells.filter(looksNumeric).map(bare);
  return years.length >= 3 && years.every((year, k) => /^(?:19|20)\d\d$/.test(year) && +year === +years[0] + k);
}

/** The place, from 0, of a column that is asked for as "2" or "c2". */
export function positionOf(name: string, width: number): number | undefined {
  const number = Number(/^c?([1-9]\d*)$/i.exec(name.trim())?.[1]);
  return number <= width ? number - 1 : undefined;
}

/** Whether a name could not as well be a column's number. */
export const isOwnName = (name: string): boolean => positionOf(name, Infinity) === undefined;

/** Numbers the later columns of one name, as `y_2`. */
export function distinct(written: string[]): { names: string[]; note?: string } {
  const [taken, counts] = [new Set(written), new Map<string, number>()];
  const renamed: string[] = [];
  const names = written.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    if (count === 1 || !name) return name;
    renamed.push(`${name}_${count}`);
    return `${name}_${count}`;
  });
  return {
    names,
    note: renamed.length > 0 ? `Told repeated names apart: the later ones are ${listed(renamed)}.` : undefined,
  };
}

/** The columns in which these rows have more numbers than words. */
export function numericColumns(data: Row[]): number[] {
  const count = (j: number, is: (cell: string) => boolean): number => data.filter(({ cells }) => is(cells[j])).length;
  return [...data[0].cells.keys()].filter((j) => count(j, looksNumeric) > count(j, isWord));
}

/** How many of the known names a row holds. */
export function countKnown(cells: string[], known: string[]): number {
  const keys = new Set(namesIn(cells).map(nameKey));
  return known.filter((name) => keys.has(nameKey(name))).length;
}

/** Units repeat, stand in brackets or are known as such. */
function looksLikeUnits(cells: string[]): boolean {
  const names = namesIn(cells).filter(Boolean);
  const marked = names.some((name) => /^[[(].*[\])]$/.test(name));
  return marked || new Set(names).size < names.length || names.every((name) => name === '-' || isUnit(name));
}

/** The names that pandas writes for columns that have none. */
const countsFromZero = (cells: string[]): boolean =>
  namesIn(cells)
    .filter(Boolean)
    .every((name, j) => name === `${j}`);

/**
 * The row above the data that has the most known names, and words over the most columns of numbers; of equals, the
 * lowest. A row of numbers can be it only by a known name that could not as well be a column's number.
 */
export function findHeader(rows: Row[], data: Row[], known: string[]): Row | undefined {
  const numeric = numericColumns(data);
  const width = data[0].cells.length;
  const beyondDoubt = known.filter((name) => positionOf(name, width) === undefined);
  const ofData = new Set(data);
  let best: { row: Row; score: number } | undefined;
  let dataAbove = false;
  for (const row of rows) {
    const { cells } = row;
    const words = numeric.filter((j) => isWord(cells[j])).length;
    const isData =
      ofData.has(row) && words === 0 && 2 * numeric.filter((j) => !isBlank(cells[j])).length > numeric.length;
    if (isData && best) break;
    const hits = countKnown(cells, words > 0 || countsFromZero(cells) ? known : beyondDoubt);
    const candidate =
      known.length === 0 ? words > 0 && (!dataAbove || words === numeric.length) : hits > 0 && !(isData && dataAbove);
    // A lone cell may be a title, so a name such as "A" below it is not taken for its unit.
    const likeNames = filledWidth(cells) > 1 && !looksLikeUnits(cells) && !cells.some(looksNumeric);
    const looks = (filledWidth(cells) <= width ? 3 : 0) + Number(!isComment(cells)) + Number(likeNames);
    // Hits outweigh any words, and a word outweighs any looks.
    const score = 6 * (hits * (width + 1) + words) + looks;
    if (candidate && score >= (best?.score ?? 0)) best = { row, score };
    // A row of nothing but numbers is no title, so a word below it is a stray one and not a header.
    if (!best && isData && !cells.some(isWord)) break;
    dataAbove ||= isData;
  }
  return best?.row ?? (known.length === 0 ? undefined : findHeader(rows, data, []));
}

/** The ways in which people separate names that they type: "t y", "t (s) y (mV)", "run time  mean y" and "t, y". */
const SEPARATIONS: ((text: string) => string[])[] = [
  (text) => text.split(/\s*[,;]\s*(?![^([]{0,40}[)\]])/),
  splitAtSpaces,
  (text) => text.match(/[^\s([]+(?: ?(?:\([^()]*\)|\[[^[\]]*\]))?/g) ?? [],
  (text) => text.split(/\s{2,}|\t/),
];

/** A line's `width` names, after any comment mark or label such as "Data:", if it has that many. */
function typedNames(line: string, width: number): string[] | undefined {
  const text = line
    .replace(COMMENT_MARK, '')
    .trim()
    .replace(/\s{3,}/g, '  ');
  const names = [text.replace(/^[^:]{1,30}:\s+/, ''), text]
    .flatMap((rest) => SEPARATIONS.map((part) => part(rest)))
    .find((parts) => parts.length === width && parts.every((name) => /[^:=]$/.test(name)))
    ?.map((name) => name.replace(/^'(.+)'$/, '$1'));
  if (!COMMENT_MARK.test(line)) return names;
  // A comment with a number in it is a remark, such as "run 4".
  return names?.some(looksNumeric) ? undefined : names?.with(0, `# ${names[0]}`);
}

/** Words that no column is called, or a full stop after a word. */
const PROSE =
  /(?<![\w.])(?:the|this|these|those|was|were|are|has|have|been|please|kindly|our|und|der|les|pour)(?![\w.])|\p{Ll}{4}[.!]\s*$/iu;

export const isProse = (text: string): boolean => PROSE.test(text) && /\S\s+\S/.test(text.replace(COMMENT_MARK, ''));

/**
 * The lines just above `rows[first]` that could be names, though they are not separated as the data are. Any line of prose
 * might have the right number of words, so one that is not known by its names must not read like a sentence or run on
 * into one. If it has names of several words, nothing but their units may stand between it and the data.
 */
export function typedHeaders(
  rows: Row[],
  first: number,
  textOf: (row: Row) => string,
  commentsOnly: boolean,
  known: string[],
): Row[] {
  const found: Row[] = [];
  const width = rows[first].cells.length;
  const isLabelled = isWord(rows[first].cells[0]) || /^\s*"/.test(textOf(rows[first]));
  // R gives no name to the column that labels the rows.
  const namesOn = (text: string): string[] | undefined =>
    typedNames(text, width) ??
    (isLabelled && !COMMENT_MARK.test(text) ? typedNames(text, width - 1)?.toSpliced(0, 0, '') : undefined);
  let adjoins = true;
  for (let i = first - 1; i >= 0; i--) {
    const row = rows[i];
    if (found.length > 0 && row.line + 1 < rows[i + 1].firstLine) break;
    if (isRule(row.cells) || !row.cells.some(isWord)) continue;
    const [text, next] = [textOf(row), textOf(rows[i + 1])];
    const isRemark = COMMENT_MARK.test(text);
    const cells = isRemark || !commentsOnly ? namesOn(text) : undefined;
    const runsOn = isProse(next) && /^\s*\p{Ll}/u.test(next.replace(COMMENT_MARK, '')) && /^\W*\p{Lu}/u.test(text);
    const isCaption = !adjoins && isRemark && cells && namesIn(cells).some((name) => /\p{L} \p{L}/u.test(name));
    if (cells && (countKnown(cells, known) > 0 || !(isProse(text) || runsOn || isCaption)))
      found.unshift({ ...row, cells });
    else if (!isRemark && !row.cells.every(isUnit)) break;
    adjoins &&= cells !== undefined;
  }
  return found;
}

/** Words with no number in the data's columns could also be a bad row, unless one is a known unit or they differ. */
function isUnitsRow(cells: string[], numeric: number[]): boolean {
  const words = numeric.map((j) => cells[j]).filter(isWord);
  return !numeric.some((j) => looksNumeric(cells.at(j) ?? '')) && (words.some(isUnit) || new Set(words).size > 1);
}

/** The rules and the rows of units that stand between a header and its data. */
export function trimmings(below: Row[], numeric: number[]): { last?: Row; units: Row[] } {
  const units: Row[] = [];
  let last: Row | undefined;
  for (const row of below) {
    if (isComment(row.cells)) continue;
    if (isUnitsRow(row.cells, numeric) && !isRule(row.cells)) units.push(row);
    else if (!isRule(row.cells)) break;
    last = row;
  }
  return { last, units };
}
