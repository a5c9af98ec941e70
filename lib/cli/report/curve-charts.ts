import type { CurveView } from './curve.js';
import type { Chart, Series } from './report.js';

/** Enough points for a smooth line across a page. */
const CURVE_POINTS = 800;

/** An axis is logarithmic if half of the rows would lie within this share of a linear one. */
const CROWDED = 0.05;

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
    yLabel:
      (view.family ?? 'gaussian') !== 'gaussian'
        ? 'deviance residual'
        : view.sigma
          ? '(observed − fit) / sigma'
          : 'observed − fit',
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

/** Leaves a gap where the curve strays from the rows by more than their range, as at a pole, which would flatten them. */
function nearData({ observed, predicted }: CurveView, rows: number[]): (y: number) => number {
  const heights = rows.flatMap((i) => [observed[i], predicted[i]]);
  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  return (y) => (y >= 2 * least - most && y <= 2 * most - least ? y : NaN);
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
    yLabel: view.formula.target,
    x,
    series: [
      observedSeries(
        view,
        places.map(({ row }) => row),
      ),
      { label: 'fit', y: Array.from(fit, nearData(view, rows)), style: 'line', colour: 1 },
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
    xLabel: `fitted ${view.formula.target}`,
    yLabel: view.formula.target,
    x,
    series,
    size: 'wide',
  };
}

export function curveCharts(view: CurveView, drawn: number[]): Chart[] {
  const inputs = Object.entries(view.inputs);
  const residuals = inputs.map(([name, values]) => residualChart(view, name, values, drawn));
  return [inputs.length === 1 ? curveChart(view, inputs[0][0], drawn) : surfaceChart(view, drawn), ...residuals];
}
