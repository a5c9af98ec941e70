// Finds the columns that were asked for, and decides how each is read.
import { nearest } from '../arguments/options.js';
import { listed, quoted } from '../support/words.js';
import { isWord, nameKey } from './cells.js';
import { DateColumn, NumberColumn } from './column.js';
import type { Column, Context, Role } from './column.js';
import { isDate } from './dates.js';
import { secondsIn } from './elapsed.js';
import { TableError } from './errors.js';
import { isOwnName, positionOf } from './header.js';
import { LabelColumn } from './label-column.js';
import type { Layout } from './layout.js';
import { LevelColumn } from './levels.js';
import type { Selection } from './types.js';

export const twins = (name: string, j: number, k: number): TableError =>
  new TableError(`columns ${j + 1} and ${k + 1} are both named ${quoted(name)}: rename one`);

/** A header that is a comment may have its mark on the first name, as in "#t,y". */
export const isCalled = (name: string, other: string): boolean => other === name || other === `#${name}`;

/** The place of the column that has this name to the letter, or else loosely. */
export function findColumn(name: string, names: string[]): number | undefined {
  const [exact, key] = [name.trim().normalize('NFC'), nameKey(name)];
  for (const same of [(other: string) => other === exact, (other: string) => isCalled(key, nameKey(other))]) {
    const found = [...names.keys()].filter((j) => names[j] && same(names[j]));
    if (found.length > 1) throw twins(name, found[0], found[1]);
    if (found.length === 1) return found[0];
  }
  return undefined;
}

/** @param taken - The places of columns that cannot be the one that was meant. */
export function noSuchColumn(absent: string[], { names, header }: Layout, taken: number[] = []): TableError {
  const known = names.filter(Boolean);
  const problem = `no column is named ${listed(absent)}`;
  if (!header) return new TableError(`${problem}: it has no header, so its columns are ${listed(known)}`);
  const free = names.filter((name, j) => name && !taken.includes(j));
  const meant = nearest(absent[0], free);
  const lead = meant === undefined ? 'the' : `did you mean ${quoted(meant)}? The`;
  return new TableError(`${problem}: ${lead} header has ${listed(known)}`);
}

/** The names that help to find the header. */
export function knownNames({ numbers = [], ifPresent, columns = [], labels = [] }: Selection): string[] {
  return ifPresent ?? [...numbers, ...columns, ...labels].slice(0, 1);
}

/** Every column that is asked for by a name of its own. */
export function askedNames({
  numbers = [],
  weights,
  ifPresent = [],
  columns = [],
  categorical = [],
  labels = [],
}: Selection): string[] {
  const weighing = weights === undefined ? [] : [weights];
  return [...numbers, ...weighing, ...ifPresent, ...columns, ...categorical, ...labels].filter(isOwnName);
}

/** The place of a column that must be there. */
export function indexIn(layout: Layout, name: string, advice = ''): number {
  const { names } = layout;
  const index = findColumn(name, names) ?? positionOf(name, names.length);
  if (index === undefined || !names[index]) throw new TableError(noSuchColumn([name], layout).message + advice);
  return index;
}

/** A column as dates or as numbers, by what it holds. A predictor that holds other text is a category. */
export function quantityAt(
  { names, sample }: Layout,
  j: number,
  context: Context,
  role: Role,
  name = names[j],
): Column {
  if (role === 'found' || role === 'weight' || !context.numbers.isText[j])
    return new NumberColumn(name, j, context, role);
  const words = sample.map((cells) => cells[j]).filter(isWord);
  if (2 * words.filter(isDate).length > words.length) return new DateColumn(name, j, context);
  const isElapsed = 2 * words.filter((cell) => secondsIn(cell) !== undefined).length > words.length;
  return role === 'predictor' && !isElapsed
    ? new LevelColumn(name, j, context)
    : new NumberColumn(name, j, context, role);
}

/** The columns that were asked for by name, followed by those that are used if they prove to hold numbers. */
export function selectColumns(layout: Layout, selection: Selection, context: Context): Column[] {
  const { names } = layout;
  const indexOf = (name: string): number => indexIn(layout, name);
  const numbers = (selection.numbers ?? []).map(indexOf);
  const weights = selection.weights === undefined ? [] : [indexOf(selection.weights)];
  const columns = (selection.columns ?? []).map(indexOf);
  const categorical = new Set(selection.categorical?.map(indexOf));
  const labels = new Set(selection.labels?.map(indexOf));
  const asked = [...numbers, ...columns];
  const again =
    asked.find((j, at) => asked.indexOf(j) !== at) ?? [...numbers, ...labels].find((j) => categorical.has(j));
  if (again !== undefined) throw new TableError(`column ${quoted(names[again])} is asked for twice`);

  function columnAt(j: number, role: Role, name = names[j]): Column {
    const mayBeText = role === 'predictor' || role === 'found';
    if (mayBeText && labels.has(j)) return new LabelColumn(name, j, context);
    if (mayBeText && categorical.has(j)) return new LevelColumn(name, j, context);
    return quantityAt(layout, j, context, role, name);
  }
  const present = [...(selection.bind?.(names) ?? [])].flatMap(([name, j]) => {
    if (numbers.includes(j) && names[j] === name) return [];
    return [selection.boundLabels?.includes(name) ? new LabelColumn(name, j, context) : columnAt(j, 'number', name)];
  });
  const predictors = columns.filter((j) => !present.some(({ index }) => index === j));
  const taken = new Set([...asked, ...present.map(({ index }) => index)]);
  const wantsAll = !selection.columns && !selection.ifPresent;
  const isWanted = (j: number): boolean => categorical.has(j) || (wantsAll && names[j] !== '' && !weights.includes(j));
  const isLeft = (j: number): boolean => (labels.has(j) ? !predictors.includes(j) : !taken.has(j) && isWanted(j));
  return [
    ...numbers.map((j) => columnAt(j, 'number')),
    ...weights.map((j) => columnAt(j, 'weight')),
    ...present,
    ...predictors.map((j) => columnAt(j, 'predictor')),
    ...[...names.keys()].filter(isLeft).map((j) => columnAt(j, 'found')),
  ];
}
