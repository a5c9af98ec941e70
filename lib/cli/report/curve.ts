import type { CurveResult } from '../../curve/types.js';
import { supported } from '../output/estimates.js';
import { rounded, whole } from '../output/words.js';
import { rowsToDraw } from './linear.js';
import type { Chart, Section, Series } from './report.js';

/** Enough points for a smooth line across a page. */
const CURVE_POINTS = 800;

/** Correlations are shown for up to this many parameters. */
const MOST_CORRELATED = 12;

/** An axis is logarithmic if half of the rows would lie within this share of a linear one. */
const CROWDED = 0.05;

export interface CurveView {
  result: CurveResult;
  /** The formula's left side, and its values. */
  target: string;
  observed: Float64Array;
  /** The columns of its right side. */
  inputs: Record<string, Float64Array>;
  predicted: Float64Array;
  sigma?: Float64Array;
  fixed: string[];
  /** The columns that hold dates, as days. */
  dates: string[];
}

function parameterTable({ result, fixed }: CurveView): string[][] {
  const intervals = result.intervals();
  const rows = Object.entries(result.params).map(([name, value]) => {
    const error = result.stderr[name];
    const shown = (number: number): string => supported(number, error);
    if (fixed.includes(name)) return [name, shown(value), 'fixed', '', ''];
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

interface Axis {
  rows: number[];
  axis: Pick<Chart, 'x' | 'xLabel' | 'xHolds'>;
}

/** The rows against one column, in its order, on a logarithmic axis if they are spaced by ratios. */
function axisFor({ dates }: CurveView, xLabel: string, values: Float64Array, drawn: number[]): Axis {
  const rows = drawn.toSorted((i, k) => values[i] - values[k]);
  const [least, middle, most] = [0, rows.length >> 1, rows.length - 1].map((k) => values[rows[k]]);
  const crowded = least > 0 && middle - least < CROWDED * (most - least);
  const xHolds = dates.includes(xLabel) ? 'days' : crowded ? 'logarithms' : undefined;
  const place = xHolds === 'logarithms' ? Math.log10 : Number;
  return { rows, axis: { xLabel, xHolds, x: rows.map((i) => place(values[i])) } };
}

function residualChart(view: CurveView, label: string, values: Float64Array, drawn: number[]): Chart {
  const { rows, axis } = axisFor(view, label, values, drawn);
  return {
    ...axis,
    title: Object.keys(view.inputs).length > 1 ? `Residuals against ${label}` : 'Residuals',
    yLabel: view.sigma ? '(observed − fit) / sigma' : 'observed − fit',
    series: [
      { label: 'residual', y: rows.map((i) => -view.result.residuals[i]), style: 'points', colour: 1 },
      { label: 'a perfect fit', y: rows.map(() => 0), style: 'guide' },
    ],
  };
}

function observedSeries({ observed, sigma }: CurveView, rows: (number | undefined)[]): Series {
  const at = (values: Float64Array): number[] => rows.map((i) => (i === undefined ? NaN : values[i]));
  return { label: 'observed', y: at(observed), error: sigma && at(sigma), style: 'points' };
}

/** The data, the curve and its band, against the one column that the curve has. */
function curveChart(view: CurveView, name: string, drawn: number[]): Chart {
  const { rows, axis } = axisFor(view, name, view.inputs[name], drawn);
  const [from, to] = [axis.x[0], axis.x[rows.length - 1]];
  const grid = Array.from({ length: CURVE_POINTS }, (_, k) => from + ((to - from) * (k + 0.5)) / CURVE_POINTS);
  const places = [...axis.x.map((x, k) => ({ x, row: rows[k] })), ...grid.map((x) => ({ x, row: undefined }))];
  places.sort((a, b) => a.x - b.x);
  const x = places.map((place) => place.x);
  const { fit, lower, upper } = view.result.band(axis.xHolds === 'logarithms' ? x.map((power) => 10 ** power) : x);
  const band: Series = { label: '95% band', y: [...upper], lower: [...lower], style: 'band', colour: 1 };
  return {
    ...axis,
    title: 'The data and the curve',
    yLabel: view.target,
    x,
    series: [
      observedSeries(
        view,
        places.map(({ row }) => row),
      ),
      { label: 'fit', y: [...fit], style: 'line', colour: 1 },
      ...(upper.some(Number.isFinite) ? [band] : []),
    ],
    size: 'wide',
  };
}

/** With several columns there is no one curve, so the data are drawn against what it predicts for them. */
function surfaceChart(view: CurveView, drawn: number[]): Chart {
  const rows = drawn.toSorted((i, k) => view.predicted[i] - view.predicted[k]);
  const x = rows.map((i) => view.predicted[i]);
  const series: Series[] = [observedSeries(view, rows), { label: 'fit', y: x, style: 'line', colour: 1 }];
  const inputs = Object.entries(view.inputs).map(([name, values]) => [name, rows.map((i) => values[i])] as const);
  const { lower, upper } = view.result.band(inputs.length > 0 ? Object.fromEntries(inputs) : x);
  if (upper.some(Number.isFinite))
    series.push({ label: '95% band', y: [...upper], lower: [...lower], style: 'band', colour: 1 });
  return {
    title: 'The data against the fit',
    xLabel: `fitted ${view.target}`,
    yLabel: view.target,
    x,
    series,
    size: 'wide',
  };
}

function charts(view: CurveView, drawn: number[]): Chart[] {
  const inputs = Object.entries(view.inputs);
  const residuals = inputs.map(([name, values]) => residualChart(view, name, values, drawn));
  return [inputs.length === 1 ? curveChart(view, inputs[0][0], drawn) : surfaceChart(view, drawn), ...residuals];
}

export function curveSections(view: CurveView): Section[] {
  const { result, observed } = view;
  const drawn = rowsToDraw(view);
  const thinned = `${whole(drawn.length)} rows are drawn: evenly spaced ones, and those that fit worst among their neighbours.`;
  const sections: Section[] = [{ heading: 'Parameters', table: parameterTable(view) }];
  if (Number.isFinite(result.fun)) {
    const caption = drawn.length < observed.length ? thinned : undefined;
    sections.push({ heading: 'Fit', caption, charts: () => charts(view, drawn) });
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
