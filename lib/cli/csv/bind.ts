// Which names of a formula are columns of a file. Any name that is not a column is a parameter, so one that is spelled
// otherwise than in the header is taken for a column only where it could hardly be a parameter.
import { isApplied, namesOf, nodesOf } from '../../formula/expression.js';
import type { Expression } from '../../formula/expression.js';
import { CONSTANTS, parseFormula } from '../../formula/formula.js';
import { TIME_NAMES } from '../../formula/states.js';
import { factorsOf } from '../../formula/structure.js';
import { nameKey } from '../../table/cells.js';
import { positionOf } from '../../table/header.js';
import { findColumn, isCalled } from '../../table/select.js';

/** A shorter name that differs from a column's only in case, as V does from v, is often meant to. */
const LEAST_LETTERS = 3;

/** The parameters that occur once, and only to multiply another such. No data could tell the two apart. */
function redundant(right: Expression): Set<string> {
  const nodes = nodesOf(right);
  const uses = nodes.flatMap((node) => (node.kind === 'parameter' ? [node.name] : []));
  const isLone = (name: string): boolean => uses.indexOf(name) === uses.lastIndexOf(name);
  const products = nodes.filter((node) => isApplied(node) && (node.kind === 'multiply' || node.kind === 'divide'));
  const factors = products.map((product) =>
    factorsOf(product).flatMap(({ node }) => (node.kind === 'parameter' && isLone(node.name) ? [node.name] : [])),
  );
  return new Set(factors.filter((names) => names.length > 1).flat());
}

/** @param declared - The names that the user calls parameters. */
export function bindNames(
  model: string,
  declared: readonly string[],
  header: readonly string[],
  named: { time?: string; series?: string },
): Map<string, number> {
  const placeOf = (name: string): number => header.findIndex((other) => isCalled(name.normalize('NFC'), other));
  const found = (name: string): number | undefined => findColumn(name, [...header]) ?? positionOf(name, header.length);
  const time = named.time ?? TIME_NAMES.find((name) => header.some((other) => isCalled(name, nameKey(other))));
  const { left, right, equations, grouped, system } = parseFormula(model, (name) => placeOf(name) >= 0, { time });
  const sides = equations.flatMap((equation) => [equation.left, equation.right]);
  const bound = new Map(namesOf('column', ...sides).map((name) => [name, placeOf(name)]));
  // These can only be columns.
  for (const name of [...grouped.values(), system?.time, named.series].filter((one) => one !== undefined)) {
    const place = found(name);
    if (place === undefined) bound.delete(name);
    else bound.set(name, place);
  }
  const taken = new Set(bound.values());
  const open = namesOf('parameter', left, right).filter(
    (name) => !declared.includes(name) && !grouped.has(name) && !CONSTANTS.has(name),
  );
  const loosely = (name: string): number | undefined => {
    const alike = [...header.keys()].filter(
      (j) => header[j] && !taken.has(j) && isCalled(nameKey(name), nameKey(header[j])),
    );
    const place = alike.length === 1 ? alike[0] : /^c\d/.test(name) ? positionOf(name, header.length) : undefined;
    return place === undefined || taken.has(place) ? undefined : place;
  };
  const bind = (names: readonly string[]): void => {
    for (const name of names) {
      const place = bound.has(name) ? undefined : loosely(name);
      if (place === undefined) continue;
      bound.set(name, place);
      taken.add(place);
    }
  };

  const [onLeft, pairs] = [namesOf('parameter', left), redundant(right)];
  const onRight = open.filter((name) => !onLeft.includes(name));
  bind(
    open.filter(
      (name) => onLeft.includes(name) || pairs.has(name) || (name.length >= LEAST_LETTERS && !/^c\d+$/.test(name)),
    ),
  );
  // If the right side still has no column, x, t and the columns' numbers are the likeliest.
  const varies = equations.some((equation) => equation.right.varies);
  const lacksColumn = (): boolean => !varies && !onRight.some((name) => bound.has(name));
  if (lacksColumn() || onLeft.length > 0) bind(onRight.filter((name) => /^(?:[xt]|c\d+)$/i.test(name)));
  if (lacksColumn()) bind(onRight);
  return bound;
}
