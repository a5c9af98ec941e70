import * as check from '../arguments/checks.js';
import { wrongType } from '../arguments/errors.js';
import { isRecord, labelOf } from '../search/space/parameters.js';
import { namesOf } from './formula/expression.js';
import { CONSTANTS, namesIn, parseFormula } from './formula/formula.js';
import { formulaCurve, predict } from './predict.js';

/** All that is needed to evaluate a fitted formula again. */
export interface SavedCurve {
  formula: string;
  params: Record<string, number>;
  /** The constants, such as pi, whose names were columns. */
  shadowed?: string[];
}

export interface OpenCurve {
  /** The left side. */
  target: string;
  /** Those of the right side. */
  columns: string[];
  predict(columns: Record<string, Float64Array>): Float64Array;
}

/** Checks a saved curve. */
export function openCurve(saved: unknown): OpenCurve {
  if (!isRecord(saved)) throw wrongType('the curve', 'an object', saved);
  const { params, shadowed = [] } = saved;
  if (!isRecord(params)) throw wrongType('params', 'an object', params);
  if (!Array.isArray(shadowed)) throw wrongType('shadowed', 'an array', shadowed);
  const isColumn = (name: string): boolean =>
    !Object.hasOwn(params, name) && (!CONSTANTS.has(name) || shadowed.includes(name));
  const { target, right } = parseFormula(check.text(saved.formula, 'formula'), isColumn);
  const names = namesOf('parameter', right);
  const x = Float64Array.from(names, (name) => check.finite(params[name], labelOf(name)));
  const curve = formulaCurve(right, names, x);
  return { target, columns: namesOf('column', right), predict: (columns) => predict(curve, columns) };
}

export function savedCurve(formula: string, params: Record<string, number>, columns: readonly string[]): SavedCurve {
  const shadowed = namesIn(formula).filter((name) => CONSTANTS.has(name) && columns.includes(name));
  return shadowed.length > 0 ? { formula, params, shadowed } : { formula, params };
}
