import { MOST_PARAMETERS } from '../../formula/compile.js';
import type { Formula } from '../../formula/formula.js';
import { namerFor } from '../../formula/groups.js';
import type { CurveResult } from '../../curve/types.js';
import { toParameter } from '../../search/space/parameters.js';
import type { NamedStart } from '../../search/space/types.js';
import type { Family } from '../../fitting/families.js';
import type { Derived, ProfileEnd, ProfileInterval } from '../../least-squares/index.js';
import type { RobustLoss } from '../../fitting/robust.js';
import type { Band } from '../../statistics/propagation.js';
import { supported } from '../output/estimates.js';
import { rounded, whole } from '../output/words.js';
import type { Observed } from './axes.js';
import { curveCharts, residualCharts } from './curve-charts.js';
import { groupsSection } from './groups.js';
import type { Grouping } from './groups.js';
import { rowsToDraw } from './linear.js';
import type { Report, Section } from './report.js';

/** Correlations are shown for up to this many parameters. */
const MOST_CORRELATED = 12;

/** A response in the rows that have it. */
export interface ResponseView extends Observed {
  predicted: Float64Array;
  residuals: Float64Array;
  family: Family;
  band(columns: unknown): Band;
  /** If it has grouped parameters: the rows that share a curve. */
  grouping?: Grouping;
}

export interface CurveView {
  result: CurveResult;
  formula: Formula;
  family?: Family;
  robust?: RobustLoss;
  profile?: Record<string, ProfileInterval>;
  derived: Record<string, Derived>;
  /** What the user said of any of them. */
  parameters: NamedStart;
  responses: ResponseView[];
  /** Those that have any response. */
  rows: number;
}

/** Only grouped parameters can be so many. Their covariance and their profiles grow with the square of the levels. */
export const isLarge = ({ x }: CurveResult): boolean => x.length > MOST_PARAMETERS;

/** What stands in place of the error of a parameter that has none. */
function errorless(name: string, spec: unknown): string | undefined {
  const { min, max, integer, choices } = toParameter(name, spec);
  if (min === max) return 'fixed';
  return integer || choices ? 'discrete' : undefined;
}

const ENDS: Partial<Record<ProfileEnd, string>> = { bound: 'its bound', edge: "the model's edge", kink: 'a jump' };

/** What stops a profile interval, other than the data. */
function endsOf({ ends }: ProfileInterval): string {
  return ends.flatMap((end, k) => (ENDS[end] ? [`${k === 0 ? 'from' : 'up to'} ${ENDS[end]}`] : [])).join(', ');
}

export const spanning = (ends: readonly number[], error: number): string =>
  ends.map((end) => (Math.abs(end) === Infinity ? `${end < 0 ? '-' : ''}∞` : supported(end, error))).join(' to ');

function parameterTable({ result, formula, parameters, profile }: CurveView): string[][] {
  const intervals = profile ?? result.intervals();
  const [atBound, undetermined] = [new Set(result.atBound), new Set(result.undetermined)];
  const [given, inFormula] = [new Map(Object.entries(parameters)), namerFor(formula.text)];
  const rows = Object.entries(result.params).map(([name, value]) => {
    const error = result.stderr[name];
    const shown = (number: number): string => supported(number, error);
    const kind = errorless(name, Object.assign({}, given.get(inFormula(name)), given.get(name)));
    if (kind) return [name, shown(value), kind, '', ''];
    const remark = atBound.has(name) ? 'on its bound' : profile ? endsOf(profile[name]) : '';
    const interval = intervals[name].some(Number.isFinite) ? spanning(intervals[name], error) : '';
    if (undetermined.has(name)) return [name, shown(value), 'undetermined', interval, remark];
    if (!Number.isFinite(error)) return [name, rounded(value), 'unknown', '', remark];
    return [name, shown(value), `± ${shown(error)}`, interval, remark];
  });
  const table = [['parameter', 'value', 'error', profile ? '95% profile interval' : '95% interval', ''], ...rows];
  return rows.some((cells) => cells.at(-1)) ? table : table.map((cells) => cells.slice(0, -1));
}

function derivedTable({ derived }: CurveView): string[][] {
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

export const onOneLine = (model: string): string =>
  model
    .replace(/(`[^`]*`)|#.*/g, '$1')
    .trim()
    .replace(/\s*\n\s*/g, ' ⏎ ');

export function curveFacts({
  result,
  formula,
  family = 'gaussian',
  robust,
  responses,
  rows,
}: CurveView): Report['facts'] {
  const { fun, dof, r2, aic, robustScale = NaN } = result;
  const perFreedom = (value: number): string => (dof > 0 ? rounded(value, 4) : 'none');
  const facts: Report['facts'] = [
    ['Model', onOneLine(formula.text)],
    ['Rows', whole(rows)],
  ];
  if (responses.length > 1) facts.push(['Observations', whole(result.residuals.length)]);
  facts.push(['Degrees of freedom', whole(dof)]);
  if (robust)
    facts.push(['Robust loss', `${robust}, at a scale of ${rounded(robustScale, 4)}`], ['Its sum', rounded(fun)]);
  else if (family !== 'gaussian') facts.push(['Family', family], ['Deviance', rounded(fun)]);
  else if (responses[0].sigma) facts.push(['χ²', rounded(fun)], ['Reduced χ²', perFreedom(fun / dof)]);
  else facts.push(['Sum of squares', rounded(fun)], ['Residual deviation', perFreedom(Math.sqrt(fun / dof))]);
  facts.push([
    family === 'gaussian' ? 'R²' : 'Deviance explained',
    Number.isNaN(r2) ? 'none' : rounded(Number(r2.toFixed(12))),
  ]);
  return Number.isFinite(aic) ? [...facts, ['AIC', aic.toFixed(2)]] : facts;
}

/** @param suffix - Tells its headings from those of other responses. */
function fitSections(response: ResponseView, suffix: string): Section[] {
  const { grouping } = response;
  const drawn = rowsToDraw(response);
  const thinned = `${whole(drawn.length)} rows are drawn: evenly spaced ones, and those that fit worst among their neighbours.`;
  const caption = drawn.length < response.observed.length ? thinned : undefined;
  if (!grouping) return [{ heading: `Fit${suffix}`, caption, charts: () => curveCharts(response, drawn) }];
  const residuals = { heading: `All groups${suffix}`, caption, charts: () => residualCharts(response, drawn) };
  return [
    groupsSection(`Fit${suffix}`, response, grouping),
    ...(Object.keys(response.inputs).length > 0 ? [residuals] : []),
  ];
}

export function curveSections(view: CurveView): Section[] {
  const { result, responses } = view;
  const sections: Section[] = [{ heading: 'Parameters', table: parameterTable(view) }];
  if (Object.keys(view.derived).length > 0) sections.push({ heading: 'Derived values', table: derivedTable(view) });
  for (const response of Number.isFinite(result.fun) ? responses : []) {
    const suffix = responses.length > 1 ? ` of ${response.target}` : '';
    if (response.observed.length > 0) sections.push(...fitSections(response, suffix));
  }
  const correlations = correlationTable(result);
  if (correlations) sections.push({ heading: 'Correlations', table: correlations, pageOnly: true });
  if (result.minima) {
    const rows = result.minima.map(({ fun, params }, k) => [
      String(k + 1),
      rounded(fun),
      ...Object.values(params).map((value) => rounded(value, 5)),
    ]);
    sections.push({
      heading: 'Minima',
      table: [['minimum', 'sum of squares', ...Object.keys(result.params)], ...rows],
    });
  }
  return sections;
}
