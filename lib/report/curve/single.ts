// The report of one fit of a curve.
import { curveRecords } from '../../curve/measured.js';
import type { CurveRecord } from '../../curve/measured.js';
import type { CurveResult } from '../../curve/types.js';
import { MOST_PARAMETERS } from '../../formula/compile.js';
import type { Derived, ProfileEnd, ProfileInterval } from '../../least-squares/index.js';
import type { Parameter } from '../../search/space/parameters.js';
import { spanning, supported } from '../estimates.js';
import type { Drawing, Report, Section } from '../types.js';
import { onOneLine, rounded, whole } from '../words.js';
import { ResponsePictures } from './response.js';

/** Correlations are shown for up to this many parameters. */
const MOST_CORRELATED = 12;

export interface CurveView {
  result: CurveResult;
  profile?: Record<string, ProfileInterval>;
  derived?: Record<string, Derived>;
  /** The columns that hold dates, as days. */
  dates?: string[];
}

/** Only grouped parameters can be so many. Their covariance and their profiles grow with the square of the levels. */
export const isLarge = ({ x }: CurveResult): boolean => x.length > MOST_PARAMETERS;

/** What stands in place of the error of a parameter that has none. */
function errorless({ min, max, integer, choices }: Parameter): string | undefined {
  if (min === max) return 'fixed';
  return integer || choices ? 'discrete' : undefined;
}

const ENDS: Partial<Record<ProfileEnd, string>> = { bound: 'its bound', edge: "the model's edge", kink: 'a jump' };

/** What stops a profile interval, other than the data. */
function endsOf({ ends }: ProfileInterval): string {
  return ends.flatMap((end, k) => (ENDS[end] ? [`${k === 0 ? 'from' : 'up to'} ${ENDS[end]}`] : [])).join(', ');
}

function parameterTable({ result, profile }: CurveView, { parameters }: CurveRecord): string[][] {
  const intervals = profile ?? result.intervals();
  const [atBound, undetermined] = [new Set(result.atBound), new Set(result.undetermined)];
  const rows = parameters.map((parameter) => {
    const { name } = parameter;
    const value = result.params[name];
    const error = result.stderr[name];
    const shown = (number: number): string => supported(number, error);
    const kind = errorless(parameter);
    if (kind) return [name, parameter.choices ? String(value) : shown(value), kind, '', ''];
    const remark = atBound.has(name) ? 'on its bound' : profile ? endsOf(profile[name]) : '';
    const interval = intervals[name].some(Number.isFinite) ? spanning(intervals[name], error) : '';
    if (undetermined.has(name)) return [name, shown(value), 'undetermined', interval, remark];
    if (!Number.isFinite(error)) return [name, rounded(value), 'unknown', '', remark];
    return [name, shown(value), `± ${shown(error)}`, interval, remark];
  });
  const table = [['parameter', 'value', 'error', profile ? '95% profile interval' : '95% interval', ''], ...rows];
  return rows.some((cells) => cells.at(-1)) ? table : table.map((cells) => cells.slice(0, -1));
}

function derivedTable(derived: Record<string, Derived>): string[][] {
  const rows = Object.entries(derived).map(([name, { value, stderr, lower, upper }]) =>
    Number.isFinite(stderr)
      ? [name, supported(value, stderr), `± ${supported(stderr, stderr)}`, spanning([lower, upper], stderr)]
      : [name, rounded(value), 'unknown', ''],
  );
  return [['derived', 'value', 'error', '95% interval'], ...rows];
}

function correlationTable(result: CurveResult): string[][] | undefined {
  if (isLarge(result)) return undefined;
  const { params, stderr, covariance } = result;
  const names = Object.keys(params);
  const known = [...names.keys()].filter((j) => stderr[names[j]] > 0 && stderr[names[j]] < Infinity);
  if (known.length < 2 || known.length > MOST_CORRELATED) return undefined;
  const correlation = (i: number, j: number): string =>
    (covariance.data[i * names.length + j] / stderr[names[i]] / stderr[names[j]]).toFixed(3);
  return [['', ...known.map((j) => names[j])], ...known.map((i) => [names[i], ...known.map((j) => correlation(i, j))])];
}

/** The data's rows that have any response. */
export function rowsIn(result: CurveResult): number {
  const { curves, origins } = curveRecords.of(result);
  return curves.size > 1 ? new Set(origins).size : result.residuals.length;
}

function factsOf(result: CurveResult, { text, family, robust, hasSigma, curves }: CurveRecord): Report['facts'] {
  const { fun, dof, r2, aic, robustScale = NaN } = result;
  const perFreedom = (value: number): string => (dof > 0 ? rounded(value, 4) : 'none');
  const facts: Report['facts'] = [
    ['Model', onOneLine(text ?? 'a function')],
    ['Rows', whole(rowsIn(result))],
  ];
  if (curves.size > 1) facts.push(['Observations', whole(result.residuals.length)]);
  facts.push(['Degrees of freedom', whole(dof)]);
  if (robust)
    facts.push(['Robust loss', `${robust}, at a scale of ${rounded(robustScale, 4)}`], ['Its sum', rounded(fun)]);
  else if (family !== 'gaussian') facts.push(['Family', family], ['Deviance', rounded(fun)]);
  else if (hasSigma) facts.push(['χ²', rounded(fun)], ['Reduced χ²', perFreedom(fun / dof)]);
  else facts.push(['Sum of squares', rounded(fun)], ['Residual deviation', perFreedom(Math.sqrt(fun / dof))]);
  facts.push([
    family === 'gaussian' ? 'R²' : 'Deviance explained',
    Number.isNaN(r2) ? 'none' : rounded(Number(r2.toFixed(12))),
  ]);
  return Number.isFinite(aic) ? [...facts, ['AIC', aic.toFixed(2)]] : facts;
}

function minimaTable({ params, minima = [] }: CurveResult): string[][] {
  const cells = (values: object): string[] =>
    Object.values(values).map((value) => (typeof value === 'number' ? rounded(value, 5) : String(value)));
  return [
    ['minimum', 'sum of squares', ...Object.keys(params)],
    ...minima.map((minimum, k) => [String(k + 1), rounded(minimum.fun), ...cells(minimum.params)]),
  ];
}

export function curveReport(view: CurveView): Report {
  const { result, derived = {}, dates } = view;
  const record = curveRecords.of(result);
  const targets = [...record.curves.keys()];
  let made: ResponsePictures[] | undefined;
  const pictures = (): ResponsePictures[] =>
    (made ??= record.measured().map((rows, k) => new ResponsePictures({ target: targets[k], dates }, record, rows)));
  function drawing(k: number): Drawing {
    const { charts, caption } = pictures()[k].fit();
    return { charts: [...charts, ...pictures()[k].residuals()], caption };
  }

  const sections: Section[] = [{ heading: 'Parameters', table: parameterTable(view, record) }];
  if (Object.keys(derived).length > 0) sections.push({ heading: 'Derived values', table: derivedTable(derived) });
  for (const [k, target] of targets.entries())
    sections.push({ heading: targets.length > 1 ? `Fit of ${target}` : 'Fit', draw: () => drawing(k) });
  sections.push({ heading: 'Correlations', table: correlationTable(result), pageOnly: true });
  if (result.minima) sections.push({ heading: 'Minima', table: minimaTable(result) });
  return {
    title: `Fit of ${targets.join(', ')}`,
    facts: factsOf(result, record),
    notes: result.success ? result.warnings.map(({ message }) => message) : [result.message],
    sections,
    figure: (logX) => pictures().flatMap((response) => response.fit(logX).charts),
  };
}
