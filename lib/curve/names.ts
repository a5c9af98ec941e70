// A name that is no column is a parameter, so a misspelt column would be fitted without a murmur. These checks catch it.
import { describe } from '../arguments/errors.js';
import { editDistance, hinted, nearest } from '../arguments/options.js';
import { namesOf, nodesOf } from '../formula/expression.js';
import type { Formula } from '../formula/formula.js';
import { startName } from '../formula/states.js';
import { mistake } from '../formula/syntax.js';
import type { System } from '../formula/system.js';
import type { Caller } from './caller.js';

/** Shorter names are too easily alike: a, A, x and x0 may well stand side by side. */
const LEAST_LETTERS = 4;

const MOST_LISTED = 12;

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** A column's name without the unit that follows it in brackets. */
const bare = (column: string): string => column.replace(/(?<=\S) ?[([][^([]*$/, '');

/** Whether a name is made from a column's, as time0 is from time, or only rhymes with it, as rate does with date. */
function isDeliberate(typed: string, meant: string, used: boolean): boolean {
  if (typed.replace(/\d/g, '') === meant.replace(/\d/g, '') || typed.slice(1) === meant.slice(1)) return true;
  return used && (typed.includes(meant) || meant.startsWith(typed));
}

/** Whether a name looks like a slip for a column's. */
function isSlip(name: string, column: string, used: boolean): boolean {
  const [typed, meant] = [plain(name), plain(column)];
  if (typed === meant || typed === plain(bare(column))) return !used && typed.length >= LEAST_LETTERS - 1;
  if (Math.min(typed.length + 1, meant.length) < LEAST_LETTERS || isDeliberate(typed, meant, used)) return false;
  if (Math.abs(typed.length - meant.length) > 2) return false;
  const distance = editDistance(typed, meant);
  const swapped = Array.from(typed).sort().join() === Array.from(meant).sort().join();
  return distance <= 1 || (distance === 2 && (swapped || meant.length >= 2 * LEAST_LETTERS));
}

const written = (column: string): string =>
  /^[\p{L}_][\p{L}\p{N}_]*$/u.test(column) ? describe(column) : describe(`\`${column}\``);

function listing(columns: readonly string[]): string {
  if (columns.length === 0) return 'The data have no columns';
  const rest = columns.length > MOST_LISTED ? ` and ${columns.length - MOST_LISTED} more` : '';
  return `The columns are ${columns.slice(0, MOST_LISTED).map(describe).join(', ')}${rest}`;
}

/** The name that was likeliest meant for a column, and that column if one is near it or there is no other. */
function likeliest(names: string[], columns: readonly string[]): [name: string, column?: string] {
  const meantBy = (name: string): string | undefined =>
    nearest(name, columns) ?? columns.find((column) => column.startsWith(name));
  // By custom, x and t are no parameters.
  const customary = names.find((name) => /^[xt]$/i.test(name));
  const name =
    names.find((one) => one.length > 1 && meantBy(one)) ?? customary ?? names.find(meantBy) ?? names[names.length - 1];
  return [name, meantBy(name) ?? (name === customary && columns.length === 1 ? columns[0] : undefined)];
}

function checkSystem(
  { names, time, origin }: System,
  { text, positions }: Formula,
  columns: readonly string[],
  unused: readonly string[],
  declared: readonly string[],
): void {
  const refuse = (name: string, complaint: string): never => {
    throw mistake(text, positions.get(name) ?? 0, complaint, TypeError);
  };
  if (!columns.includes(time))
    throw new TypeError(
      `the equations need a column of times: call it t or time, or give its name as the time. ${listing(columns)}`,
    );
  if (origin?.kind === 'parameter')
    refuse(
      origin.name,
      `the initial time must be a number or a column. To fit a delay, switch a rate on with t > ${origin.name}`,
    );
  for (const name of names) {
    if (name === time) refuse(name, `${describe(name)} is the time, so it cannot be a state`);
    const meant = columns.includes(name)
      ? undefined
      : unused.find((column) => isSlip(name, column, false) && plain(name) === plain(bare(column)));
    if (meant !== undefined)
      refuse(
        name,
        `the state ${describe(name)} is not a column: did you mean ${written(meant)}? If it was not measured, rename it`,
      );
    if (declared.includes(name))
      refuse(
        name,
        `${describe(name)} is a state, so it cannot be a parameter. With no initial value, it starts at ${describe(startName(name))}`,
      );
  }
}

/**
 * @param columns - All that the data have.
 * @param declared - The names that the user calls parameters.
 */
export function checkNames(
  formula: Formula,
  columns: readonly string[],
  declared: readonly string[],
  { declaring }: Caller,
): void {
  const { text, left, right, equations, grouped, positions, system } = formula;
  const refuse = (name: string, column: string | undefined, rest: string): never => {
    const hint = column === undefined ? '.' : `: did you mean ${written(column)}?`;
    throw mistake(text, positions.get(name) ?? 0, `${describe(name)} is not a column${hint} ${rest}`, TypeError);
  };
  const used = [...namesOf('column', left, right), ...grouped.values()];
  const unused = columns.filter((column) => !used.includes(column));
  const parameters = namesOf('parameter', right);
  const undeclared = parameters.filter((name) => !declared.includes(name) && !grouped.has(name));

  if (system) checkSystem(system, formula, columns, unused, declared);
  for (const [name, column] of grouped) {
    if (!parameters.includes(name))
      throw mistake(text, positions.get(name) ?? 0, `${describe(name)} is grouped, but no equation uses it`, TypeError);
    if (columns.includes(column)) continue;
    const rest = `Square brackets hold the column that groups a parameter. ${listing(columns)}`;
    const complaint = `${describe(column)} is not a column${hinted(column, columns, rest)}`;
    throw mistake(text, text.indexOf('[', positions.get(name)) + 1, complaint, TypeError);
  }

  for (const name of formula.definitions.keys()) {
    const kind = columns.includes(name) ? 'a column of the data' : declared.includes(name) ? 'a parameter' : undefined;
    if (kind)
      throw mistake(text, positions.get(name) ?? 0, `${describe(name)} is ${kind}, so it cannot be defined`, TypeError);
  }
  if (!formula.hasLeft && !left.varies) {
    throw mistake(text, 0, `expected a left side, as in y = a*x + b. ${listing(columns)}`, TypeError);
  }
  for (const name of namesOf('parameter', left)) {
    const state = /^d(.+?)\s*\/\s*dt$/.exec(equations.find(({ target }) => target.startsWith(name))?.target ?? '')?.[1];
    if (state !== undefined) refuse(name, undefined, `A rate of change is written ${state}'`);
    refuse(
      name,
      nearest(name, unused.length > 0 ? unused : columns),
      `The left side may have only columns. ${listing(columns)}`,
    );
  }
  // A misspelt response would pass for a definition that nothing uses.
  const nodes = new Set(nodesOf(left, right));
  for (const [name, meaning] of formula.definitions) {
    const meant = meaning.varies && !nodes.has(meaning) ? nearest(name, unused) : undefined;
    if (meant !== undefined && editDistance(plain(name), plain(meant)) <= 1)
      refuse(name, meant, 'Nothing uses it as a definition');
  }
  if (equations.some((equation) => !equation.left.varies))
    throw mistake(text, 0, 'the left side needs a column', TypeError);
  for (const name of undeclared) {
    const meant = columns.find((column) => isSlip(name, column, used.includes(column)));
    if (meant !== undefined) refuse(name, meant, `If it is a parameter, ${declaring}`);
  }
  // A lone parameter for each response is the fit of its mean.
  if (
    grouped.size === 0 &&
    !equations.some((equation) => equation.right.varies) &&
    undeclared.length > 0 &&
    parameters.length > equations.length
  ) {
    const [name, meant] = likeliest(undeclared, unused);
    refuse(name, meant, `The right side has no column at all. ${listing(columns)}`);
  }
  for (const name of declared) {
    if (parameters.includes(name)) continue;
    throw new TypeError(
      used.includes(name)
        ? `${describe(name)} is a column of the data, so it cannot be a parameter`
        : `the formula has no parameter ${describe(name)}${hinted(name, parameters)}`,
    );
  }
  if (parameters.length === 0) throw new TypeError('the formula has no parameter to fit: every name in it is a column');
}

/** For parameters that turned out undetermined: a short name may have been a slip after all. */
export function hintsFor(undetermined: readonly string[], unused: readonly string[]): string[] {
  return undetermined.flatMap((name) => {
    if (name === 'e') return ["'e' is a parameter here: did you mean exp(...)?"];
    const meant = unused.find((column) => plain(bare(column)) === plain(name));
    return meant === undefined ? [] : [`${describe(name)} is not a column: did you mean ${written(meant)}?`];
  });
}
