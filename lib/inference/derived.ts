// Values that are computed from fitted parameters, with their errors by the delta method.
import type { Box } from '../arguments/bounds.js';
import { describe, wrongType } from '../arguments/errors.js';
import { hinted } from '../arguments/options.js';
import { NativeRows } from '../fitting/native/rows.js';
import { checkSize, expressionOf } from '../formula/build.js';
import { compile, MOST_PARAMETERS } from '../formula/compile.js';
import { gradient } from '../formula/derivatives.js';
import { namesOf, parameter, substituted } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import { CONSTANTS, labelOf } from '../formula/formula.js';
import { isLevelOf, nameAt } from '../formula/groups.js';
import { mistake, parseStatements } from '../formula/syntax.js';
import { clamp, vector } from '../linalg/dense.js';
import { centralSlopes } from '../linalg/differences.js';
import type { Space } from '../search/space/space.js';
import { reachOf } from '../statistics/propagation.js';
import type { Uncertainty } from '../statistics/uncertainty.js';

/** A value that is computed from a fit's parameters, with its standard error and its confidence interval. */
export interface Derived {
  value: number;
  stderr: number;
  lower: number;
  upper: number;
}

/** A fit's answer, in the user's values. */
export interface Estimate {
  space: Space;
  x: Float64Array;
  box?: Box;
  uncertainty?: Uncertainty;
  /** Whether it has a parameter for each level of some column, and so perhaps very many. */
  isGrouped?: boolean;
  /** Those of its model. */
  definitions?: ReadonlyMap<string, Expression>;
}

/** A difference spans this share of a standard error, over which a function is as good as straight. */
const PROBE = 1e-4;

/** It spans at least this share of the parameter, so that rounding leaves it some digits. */
const LEAST_PROBE = 1e-11;

/** The slopes in each parameter of a function that costs nothing. There are none if the fit has no errors. */
export function slopesOf(
  compute: (x: Float64Array) => Float64Array,
  count: number,
  { x, box, uncertainty }: Estimate,
  isRead: (j: number) => boolean = () => true,
): Float64Array[] {
  return Array.from(uncertainty?.stderr ?? [], (error, j) => {
    if (error === 0 || !isRead(j)) return new Float64Array(count);
    const size = Math.abs(x[j]);
    const reach = Math.max(PROBE * (error < Infinity ? error : size || 1), LEAST_PROBE * size);
    const ends = [-reach, reach].map((step) =>
      clamp(x[j] + step, box?.lower[j] ?? -Infinity, box?.upper[j] ?? Infinity),
    );
    return centralSlopes(compute, x, j, ends);
  });
}

/** Which parameters a function reads. A slope in each of many levels would take time that grows with their square. */
function readBy(given: (params: unknown) => unknown, { space, x }: Estimate): (j: number) => boolean {
  const keys = new Set<unknown>();
  given(new Proxy(space.argument(x), { get: (params, key): unknown => (keys.add(key), Reflect.get(params, key)) }));
  return (j) => keys.has(space.key(j));
}

function byFunction(given: (params: unknown) => unknown, estimate: Estimate): [number, Float64Array] {
  const at = (x: Float64Array): Float64Array => {
    const value = given(estimate.space.argument(x));
    if (typeof value !== 'number') throw wrongType("the function's result", 'a number', value);
    return Float64Array.of(value);
  };
  const isRead = estimate.isGrouped ? readBy(given, estimate) : undefined;
  return [at(estimate.x.slice())[0], Float64Array.from(slopesOf(at, 1, estimate, isRead), ([slope]) => slope)];
}

/** Reads an expression in parameters, which may be given a name, as in half = log(2)/k. A level goes in square brackets. */
export function parseDerived(
  text: string,
  names: readonly string[],
  definitions?: Estimate['definitions'],
): { name: string; expression: Expression } {
  const [statement, ...others] = parseStatements(text);
  if (others.length > 0) throw mistake(text, others[0].right.at, 'expected one expression, but this is a second');
  const known = new Set(names);
  function named(bare: string, at: number, level?: string): Expression {
    const refuse = (complaint: string): never => {
      throw mistake(text, at, complaint, TypeError);
    };
    const atLevel = (used: string): string => (level === undefined ? used : nameAt(used, level));
    function resolved(used: string): Expression {
      const found = [used, atLevel(used)].find((one) => known.has(one));
      if (found !== undefined) return parameter(found);
      if (level !== undefined) return refuse(`${describe(used)} has no level ${describe(level)}`);
      const example = names.find((one) => isLevelOf(used, one))?.slice(used.length);
      return refuse(`${describe(bare)} differs from level to level: write ${bare}${example}`);
    }
    const name = atLevel(bare);
    if (known.has(name)) return parameter(name);
    const isGrouped = names.some((one) => isLevelOf(bare, one));
    const meaning = definitions?.get(bare) ?? (isGrouped ? parameter(bare) : CONSTANTS.get(name));
    if (meaning?.varies) refuse(`${describe(bare)} differs from row to row: band gives its errors`);
    if (meaning) return substituted(meaning, resolved);
    const advice = names.length > 0 ? hinted(name, names) : '. These have no names, so pass a function';
    return refuse(`${describe(name)} is not a parameter${advice}`);
  }
  const expression = expressionOf(text, statement.right, { named });
  checkSize(expression);
  return { name: labelOf(statement) ?? text.trim(), expression };
}

function byFormula(text: string, { space, x, definitions }: Estimate): [number, Float64Array] {
  const names = space.naming?.map(({ name }) => name) ?? [];
  const { expression } = parseDerived(text, names, definitions);
  const [used, params] = [namesOf('parameter', expression), space.argument(x) as Record<string, unknown>];
  if (used.length > MOST_PARAMETERS) throw new RangeError(`the formula has more than ${MOST_PARAMETERS} parameters`);
  const program = compile([expression, ...gradient(expression, used)], { columns: [], parameters: used });
  const [[value], ...slopes] = NativeRows.outputsOf(
    program,
    [],
    Float64Array.from(used, (name) => Number(params[name])),
    1,
  );
  return [value, vector(x.length, (j) => (used.includes(names[j]) ? slopes[used.indexOf(names[j])][0] : 0))];
}

export function derive(estimate: Estimate, given: unknown, level: unknown = 0.95): Derived {
  if (typeof given !== 'string' && typeof given !== 'function')
    throw wrongType('the quantity', 'a formula or a function', given);
  const { uncertainty } = estimate;
  const reach = reachOf(uncertainty, level);
  const [value, slopes] =
    typeof given === 'string'
      ? byFormula(given, estimate)
      : byFunction(given as (params: unknown) => unknown, estimate);
  // A parameter that has lost its effect on the curve is still unknown.
  const isIdle = uncertainty?.fit.idle?.some((j) => slopes[j] !== 0);
  const stderr = !uncertainty || Number.isNaN(value) ? NaN : isIdle ? Infinity : uncertainty.errorOf(slopes);
  const margin = stderr === 0 ? 0 : reach * stderr;
  return { value, stderr, lower: value - margin, upper: value + margin };
}
