// Intervals about a fitted curve: for the curve itself, or for a new observation.
import * as check from '../arguments/checks.js';
import { checkedNumbers, isList, tableOf } from '../arguments/columns.js';
import { outOfRange } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import { hasTrials, LAWS, Response } from '../fitting/families.js';
import type { Family } from '../fitting/families.js';
import { NativeRows } from '../fitting/native/rows.js';
import { compile } from '../formula/compile.js';
import type { Program } from '../formula/compile.js';
import { column, constant } from '../formula/expression.js';
import { clamp } from '../linalg/dense.js';
import { reachOf } from '../statistics/propagation.js';
import type { Band, Propagation } from '../statistics/propagation.js';
import { scaleName, scaleOf } from './options.js';
import { predictWithErrors } from './predict.js';
import type { Curve } from './predict.js';

/** A curve with all that its intervals need. */
export interface FittedCurve {
  curve: Curve;
  errors?: Propagation;
  family: Family;
  /** The fit's `sigma` or trials: a number, or a column's name. It is missing if they came as a list. */
  scale?: number | string;
  /** The least and the largest value of the curve's column in the data, if it has just one. */
  span(): [number, number] | undefined;
}

export const bandOptions = { prediction: check.boolean, sigma: check.anything, trials: check.anything };

/** The `sigma` or the trials of new rows, by the options or else as in the fit. Undefined if nothing tells them. */
export function newScales(
  { family, scale }: FittedCurve,
  options: Record<string, unknown>,
  columns: unknown,
  rows: number,
): Float64Array | undefined {
  const name = scaleName(family);
  const other = name === 'sigma' ? 'trials' : 'sigma';
  const idle =
    options[other] !== undefined ? other : options.sigma !== undefined && family !== 'gaussian' ? name : undefined;
  if (idle) throw new TypeError(`${idle} has no effect under family '${family}'`);
  const table = isList(columns) ? {} : tableOf(columns, 'columns');
  const given = options[name] ?? (typeof scale === 'string' && !Object.hasOwn(table, scale) ? undefined : scale);
  if (given === undefined) return undefined;
  const found = scaleOf(name, given, table, 'columns');
  if (typeof found === 'number') return new Float64Array(rows).fill(found);
  if (found.values.length !== rows)
    throw outOfRange(`the length of ${found.label}`, `${rows}, one for each row`, found.values.length);
  return checkedNumbers(found);
}

export const lacksScale = ({ family }: FittedCurve): string =>
  `a new observation needs its own ${scaleName(family)}, since the fit had one for each row`;

const scatterPrograms: Partial<Record<Family, Program>> = {};

/** The standard deviation and the skew of new observations with these means, at a dispersion of 1. */
function scatterOf(family: Family, means: Float64Array, scales: Float64Array): Float64Array[] {
  const [response, m] = [new Response(family, constant(NaN), column('n')), column('m')];
  const program = (scatterPrograms[family] ??= compile([response.term('deviation', m), response.term('skew', m)], {
    columns: ['m', 'n'],
    parameters: [],
  }));
  return NativeRows.outputsOf(program, [means, scales]);
}

/**
 * The ends of the intervals about these values of the curve: for a new observation if it has a scale, and else for the
 * curve itself. A skewed law's quantiles are by the expansion of Cornish and Fisher (1938).
 */
export function limitsAbout(
  { family, errors }: FittedCurve,
  [fit, stderr]: Float64Array[],
  reach: number,
  scales?: Float64Array,
): Band {
  const [least, most] = LAWS[family].range;
  const dispersion = (errors?.deviation ?? NaN) ** 2;
  const [deviations, skews] = scales && fit.length > 0 ? scatterOf(family, fit, scales) : [];
  const [lower, upper] = [-reach, reach].map((z) =>
    fit.map((mean, i) => {
      const own = scales ? (errors?.deviation ?? NaN) * deviations[i] : 0;
      const spread = scales ? Math.hypot(stderr[i], own) : stderr[i];
      const lean =
        scales && spread < Infinity && skews[i] !== 0
          ? (dispersion * skews[i] * (own / spread) ** 2 * (z * z - 1)) / 6
          : 0;
      const end = spread === 0 ? mean : mean + z * spread + lean;
      // Where a mean is very near the end of its range, the expansion turns back.
      return clamp(z < 0 ? Math.min(end, mean) : Math.max(end, mean), least, most);
    }),
  );
  return { fit, lower, upper };
}

/** The nearest values that a count can have. */
function inWholeCounts({ fit, lower, upper }: Band, trials: (row: number) => number): Band {
  const rounded = (end: number, i: number): number => Math.round(end * trials(i)) / trials(i);
  return { fit, lower: lower.map(rounded), upper: upper.map(rounded) };
}

export function band(fitted: FittedCurve, columns: unknown, level: unknown = 0.95, given?: unknown): Band {
  const { curve, errors, family } = fitted;
  const [reach, options] = [reachOf(errors, level), parseOptions(bandOptions, given)];
  const values = predictWithErrors(curve, errors, columns);
  if (!options.prediction) return limitsAbout(fitted, values, reach);
  const scales = newScales(fitted, options, columns, values[0].length);
  if (!scales) throw new TypeError(`${lacksScale(fitted)}: pass the option ${scaleName(family)}`);
  const limits = limitsAbout(fitted, values, reach, scales);
  return LAWS[family].counts ? inWholeCounts(limits, (row) => (hasTrials(family) ? scales[row] : 1)) : limits;
}
