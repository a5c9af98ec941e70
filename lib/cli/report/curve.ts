import type { Formula } from '../../curve/formula/formula.js';
import type { CurveResult } from '../../curve/types.js';
import type { Parameter } from '../../search/space/parameters.js';
import type { RobustLoss } from '../../statistics/robust.js';
import { supported } from '../output/estimates.js';
import { rounded, whole } from '../output/words.js';
import { curveCharts } from './curve-charts.js';
import { rowsToDraw } from './linear.js';
import type { Report, Section } from './report.js';

/** Correlations are shown for up to this many parameters. */
const MOST_CORRELATED = 12;

export interface CurveView {
  result: CurveResult;
  formula: Formula;
  robust?: RobustLoss;
  /** Those that the user said anything of. */
  parameters: Parameter[];
  /** The values of the formula's left side. */
  observed: Float64Array;
  /** The columns of its right side. */
  inputs: Record<string, Float64Array>;
  predicted: Float64Array;
  sigma?: Float64Array;
  /** The columns that hold dates, as days. */
  dates: string[];
}

/** What stands in place of the error of a parameter that has none. */
function errorless({ min, max, integer, choices }: Parameter): string | undefined {
  if (min === max) return 'fixed';
  return integer || choices ? 'discrete' : undefined;
}

function parameterTable({ result, parameters }: CurveView): string[][] {
  const intervals = result.intervals();
  const rows = Object.entries(result.params).map(([name, value]) => {
    const error = result.stderr[name];
    const shown = (number: number): string => supported(number, error);
    const given = parameters.find((parameter) => parameter.name === name);
    const kind = given && errorless(given);
    if (kind) return [name, shown(value), kind, '', ''];
    const remark = result.atBound.includes(name) ? 'on its bound' : '';
    if (result.undetermined.includes(name)) return [name, shown(value), 'undetermined', '', remark];
    if (!Number.isFinite(error)) return [name, rounded(value), 'unknown', '', remark];
    return [name, shown(value), `± ${shown(error)}`, intervals[name].map(shown).join(' to '), remark];
  });
  const table = [['parameter', 'value', 'error', '95% interval', ''], ...rows];
  return result.atBound.length > 0 ? table : table.map((cells) => cells.slice(0, -1));
}

function correlationTable({ params, stderr, covariance }: CurveResult): string[][] | undefined {
  const names = Object.keys(params);
  const known = [...names.keys()].filter((j) => stderr[names[j]] > 0 && stderr[names[j]] < Infinity);
  if (known.length < 2 || known.length > MOST_CORRELATED) return undefined;
  const correlation = (i: number, j: number): string =>
    (covariance.data[i * names.length + j] / stderr[names[i]] / stderr[names[j]]).toFixed(3);
  return [['', ...known.map((j) => names[j])], ...known.map((i) => [names[i], ...known.map((j) => correlation(i, j))])];
}

export function curveFacts({ result, formula, robust, sigma, observed }: CurveView): Report['facts'] {
  const { fun, dof, r2, robustScale = NaN } = result;
  const perFreedom = (value: number): string => (dof > 0 ? rounded(value, 4) : 'none');
  const facts: Report['facts'] = [
    ['Model', formula.text],
    ['Rows', whole(observed.length)],
    ['Degrees of freedom', whole(dof)],
  ];
  if (robust)
    facts.push(['Robust loss', `${robust}, at a scale of ${rounded(robustScale, 4)}`], ['Its sum', rounded(fun)]);
  else if (sigma) facts.push(['χ²', rounded(fun)], ['Reduced χ²', perFreedom(fun / dof)]);
  else facts.push(['Sum of squares', rounded(fun)], ['Residual deviation', perFreedom(Math.sqrt(fun / dof))]);
  return [...facts, ['R²', Number.isNaN(r2) ? 'none' : rounded(Number(r2.toFixed(12)))]];
}

export function curveSections(view: CurveView): Section[] {
  const { result, observed } = view;
  const drawn = rowsToDraw(view);
  const thinned = `${whole(drawn.length)} rows are drawn: evenly spaced ones, and those that fit worst among their neighbours.`;
  const sections: Section[] = [{ heading: 'Parameters', table: parameterTable(view) }];
  if (Number.isFinite(result.fun)) {
    const caption = drawn.length < observed.length ? thinned : undefined;
    sections.push({ heading: 'Fit', caption, charts: () => curveCharts(view, drawn) });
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
