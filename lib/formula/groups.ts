// A grouped parameter, such as ec50[drug], has a value for each level of its column.
import type { Level } from '../support/levels.js';
import { HIDDEN, parameter, substituted } from './expression.js';
import type { Expression } from './expression.js';
import { combined, groupedIn } from './formula.js';
import type { Formula } from './formula.js';
import { selectedBy } from './responses.js';

/** The levels of some grouping columns. */
export type LevelsByColumn = ReadonlyMap<string, readonly Level[]>;

/** What a grouped parameter is called at one level. */
export const nameAt = (name: string, level: Level): string => `${name}[${level}]`;

export const isLevelOf = (name: string, other: string): boolean => other.startsWith(`${name}[`) && other.endsWith(']');

/** Gives the name that a parameter has in a model's text: ec50 for ec50[aspirin]. */
export function namerFor(text: string): (parameter: string) => string {
  const grouped = text.includes('[') ? [...groupedIn(text).keys()] : [];
  return (parameter) => grouped.find((name) => isLevelOf(name, parameter)) ?? parameter;
}

/** The column that holds the index of each row's level. */
export const indexColumn = (column: string): string => `${HIDDEN}level of ${column}`;

/** A parameter's name at each of these levels, or its own if they are not its column's. */
export function namesAtLevels({ grouped }: Formula, levels: LevelsByColumn, name: string): string[] {
  const column = grouped.get(name);
  return (column === undefined ? undefined : levels.get(column))?.map((level) => nameAt(name, level)) ?? [name];
}

/** The same model with an ordinary parameter for each of these levels. */
export function writtenOut(formula: Formula, levels: LevelsByColumn): Formula {
  if (levels.size === 0) return formula;
  const meanings = new Map<string, Expression>();
  for (const [name, column] of formula.grouped)
    meanings.set(name, selectedBy(indexColumn(column), namesAtLevels(formula, levels, name).map(parameter)));
  const equations = formula.equations.map((equation) => ({
    ...equation,
    right: substituted(equation.right, (name) => meanings.get(name) ?? parameter(name)),
  }));
  return { ...formula, ...combined(equations), equations };
}
