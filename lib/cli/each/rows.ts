// What --by prints: a row for each group, as JSON, as CSV or for a terminal.
import type { CurveFits } from '../../curve/each/index.js';
import type { Derived } from '../../inference/derived.js';
import type { ProfileInterval } from '../../inference/intervals.js';
import { mapValues } from '../../support/records.js';
import { distinct } from '../../table/header.js';
import { csvLine } from '../csv/write.js';
import { supported } from '../output/estimates.js';
import { jsonLine } from '../output/publish.js';
import { rounded, whole } from '../output/words.js';
import { spanning } from '../report/curve.js';

export type Profile = Record<string, ProfileInterval>;

export interface EachView {
  /** The name of the column that gives the groups. */
  by: string;
  fits: CurveFits;
  derived: Record<string, Record<keyof Derived, Float64Array>>;
  /** Under --profile: those that were found. */
  profiles?: (Profile | undefined)[];
}

function jsonOf({ fits, derived, profiles }: EachView, i: number): object {
  const own = (columns: Record<string, Float64Array>): Record<string, number> =>
    mapValues(columns, (values) => values[i]);
  return {
    key: fits.keys[i],
    params: own(fits.params),
    stderr: own(fits.stderr),
    profile: profiles && (profiles[i] ?? null),
    derived: mapValues(derived, own),
    fun: fits.fun[i],
    dof: fits.dof[i],
    rows: fits.rows[i],
    r2: fits.r2[i],
    success: fits.success[i] === 1,
    message: fits.message(i),
    warnings: fits.warnings(i),
  };
}

/** One list, in pieces, since a million groups are too long for one string. */
export function* jsonPieces(view: EachView): Generator<string> {
  for (const i of view.fits.keys.keys()) yield (i === 0 ? '[' : ',') + jsonLine(jsonOf(view, i)).trimEnd();
  yield ']\n';
}

/** A parameter or a derived value, over the groups. */
interface Estimates {
  name: string;
  value: Float64Array;
  stderr: Float64Array;
  interval?: (i: number) => readonly number[];
}

function estimatesOf({ fits, derived, profiles }: EachView): Estimates[] {
  const parameters = Object.entries(fits.params).map(([name, value]) => ({
    name,
    value,
    stderr: fits.stderr[name],
    interval: profiles && ((i: number) => profiles[i]?.[name] ?? [NaN, NaN]),
  }));
  return [...parameters, ...Object.entries(derived).map(([name, { value, stderr }]) => ({ name, value, stderr }))];
}

/** Why a fit failed, or else what it warns of. */
function remarkOn({ fits }: EachView, i: number): string {
  const warnings = fits.warnings(i).map(({ message }) => message);
  return fits.success[i] ? warnings.join(' ') : fits.message(i);
}

export function* csvLines(view: EachView): Generator<string> {
  const { by, fits } = view;
  const estimates = estimatesOf(view);
  const names = estimates.flatMap(({ name, interval }) =>
    ['', '_stderr', ...(interval ? ['_lower', '_upper'] : [])].map((suffix) => name + suffix),
  );
  // A parameter may well be called r2.
  yield csvLine(distinct([by, ...names, 'rows', 'fun', 'r2', 'success', 'warnings', 'message']).names);
  for (const [i, key] of fits.keys.entries()) {
    const numbers = estimates.flatMap(({ value, stderr, interval }) => [value[i], stderr[i], ...(interval?.(i) ?? [])]);
    const codes = fits.warnings(i).map(({ code }) => code);
    const outcome = [String(fits.success[i] === 1), codes.join(' '), remarkOn(view, i)];
    yield csvLine([key, ...numbers, fits.rows[i], fits.fun[i], fits.r2[i], ...outcome]);
  }
}

function cellsOf({ value, stderr, interval }: Estimates, i: number): string[] {
  const [error, ends] = [stderr[i], interval?.(i)];
  const cells = [
    Number.isNaN(value[i]) ? '' : supported(value[i], error),
    error > 0 && error < Infinity ? `± ${supported(error, error)}` : '',
  ];
  return ends ? [...cells, ends.some(Number.isFinite) ? spanning(ends, error) : ''] : cells;
}

/** For people: each value to the digits that its error supports, and each warning by its code. */
export function roundedTable(view: EachView): string[][] {
  const { by, fits } = view;
  const estimates = estimatesOf(view);
  const shown = (value: number): string => (Number.isNaN(value) ? '' : rounded(value, 4));
  const rows = fits.keys.map((key, i) => {
    const warnings = fits
      .warnings(i)
      .map(({ code, parameters }) => (parameters.length > 0 ? `${code} (${parameters.join(', ')})` : code));
    return [
      String(key),
      ...estimates.flatMap((one) => cellsOf(one, i)),
      whole(fits.rows[i]),
      shown(fits.fun[i]),
      shown(fits.r2[i]),
      fits.success[i] ? 'yes' : 'no',
      fits.success[i] ? warnings.join('; ') : fits.message(i),
    ];
  });
  const names = estimates.flatMap(({ name, interval }) => [name, '', ...(interval ? ['95% profile'] : [])]);
  return [[by, ...names, 'rows', 'sum', 'R²', 'success', ''], ...rows];
}
