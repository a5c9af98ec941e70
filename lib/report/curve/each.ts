// The report of a fit for each group.
import type { CurveFits } from '../../curve/each/index.js';
import { eachRecords } from '../../curve/each/result.js';
import type { EachRecord } from '../../curve/each/result.js';
import type { ProfileInterval } from '../../inference/intervals.js';
import type { Derived } from '../../least-squares/index.js';
import { total } from '../../linalg/dense.js';
import { MOST_TABLE_ROWS } from '../thinning.js';
import { spanning, supported } from '../estimates.js';
import type { Drawing, Report } from '../types.js';
import { onOneLine, rounded, whole } from '../words.js';
import { fitDrawing, MOST_COLOURED, MOST_PANELS } from './charts.js';
import { groupOf } from './groups.js';
import type { Group } from './groups.js';
import { remarksOn } from './remarks.js';

export type Profile = Record<string, ProfileInterval>;

export interface EachView {
  /** The name of the column that gives the groups. */
  by: string;
  fits: CurveFits;
  derived?: Record<string, Record<keyof Derived, Float64Array>>;
  /** Those that were found, if they were asked for. */
  profiles?: (Profile | undefined)[];
  /** The columns that hold dates, as days. */
  dates?: string[];
}

/** A parameter or a derived value, over the groups. */
interface Estimates {
  name: string;
  value: Float64Array;
  stderr: Float64Array;
  interval?: (i: number) => readonly number[];
}

export function estimatesOf({ fits, derived = {}, profiles }: EachView): Estimates[] {
  const parameters = Object.entries(fits.params).map(([name, value]) => ({
    name,
    value,
    stderr: fits.stderr[name],
    interval: profiles && ((i: number) => profiles[i]?.[name] ?? [NaN, NaN]),
  }));
  return [...parameters, ...Object.entries(derived).map(([name, { value, stderr }]) => ({ name, value, stderr }))];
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
export function roundedTable(view: EachView, most = Infinity): string[][] {
  const { by, fits } = view;
  const estimates = estimatesOf(view);
  const shown = (value: number): string => (Number.isNaN(value) ? '' : rounded(value, 4));
  const rows = fits.keys.slice(0, most).map((key, i) => {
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

function responseDrawing({ by, fits, dates }: EachView, record: EachRecord, k: number, logX?: boolean): Drawing {
  const { keys, r2, success, rows } = fits;
  const fitted = [...keys.keys()].filter((i) => rows[i] > 0);
  // R² is NaN where the data are constant, and then nothing is left to explain.
  const misfit = r2.map((share, i) => (success[i] ? 1 - share || 0 : Infinity));
  const measure = 'failed fits, and then those with the lowest R²';
  const ranking = fitted.length > MOST_COLOURED ? { total: fitted.length, measure } : undefined;
  if (ranking) fitted.sort((a, b) => misfit[b] - misfit[a] || 0);
  const groups = fitted.slice(0, MOST_PANELS).flatMap((i): Group[] => {
    const response = record.responses(i).at(k);
    return response?.y.length ? [groupOf(`${by} ${keys[i]}${success[i] ? '' : ' (failed)'}`, response, record)] : [];
  });
  return fitDrawing({ target: record.targets[k], dates, logX }, groups, ranking);
}

export function eachReport(view: EachView): Report {
  const record = eachRecords.of(view.fits);
  const [{ keys, success, rows }, { text, targets }] = [view.fits, record];
  return {
    title: `Fits of ${targets.join(', ')} by ${view.by}`,
    facts: [
      ['Model', onOneLine(text ?? 'a function')],
      ['Groups', whole(keys.length)],
      ['Fitted', whole(total(success))],
      ['Rows', whole(total(rows))],
    ],
    notes: remarksOn(view.fits),
    sections: [
      ...targets.map((target, k) => ({ heading: `Fits of ${target}`, draw: () => responseDrawing(view, record, k) })),
      { heading: 'Parameters', table: roundedTable(view, MOST_TABLE_ROWS), total: keys.length, endsInRemark: true },
    ],
    figure: (logX) => targets.flatMap((_, k) => responseDrawing(view, record, k, logX).charts),
  };
}
