import { axisFor, filled, near, observedSeries } from './axes.js';
import type { ResponseView } from './curve.js';
import type { Chart, Series } from './report.js';

/** Enough points for a smooth line across a page. */
const CURVE_POINTS = 800;

function residualChart(view: ResponseView, label: string, values: Float64Array, drawn: number[]): Chart {
  const { rows, axis } = axisFor(view, label, values, drawn);
  return {
    ...axis,
    title: Object.keys(view.inputs).length > 1 ? `Residuals against ${label}` : 'Residuals',
    yLabel:
      view.family !== 'gaussian' ? 'deviance residual' : view.sigma ? '(observed − fit) / sigma' : 'observed − fit',
    series: [
      { label: 'residual', y: rows.map((i) => -view.residuals[i]), style: 'points', colour: 1 },
      { label: 'a perfect fit', y: rows.map(() => 0), style: 'guide' },
    ],
  };
}

/** The data, the curve and its band, against the one column that the curve has. */
function curveChart(view: ResponseView, name: string, drawn: number[]): Chart {
  const { rows, axis, values } = filled(axisFor(view, name, view.inputs[name], drawn), CURVE_POINTS);
  const { fit, lower, upper } = view.band(values);
  const heights = drawn.flatMap((i) => [view.observed[i], view.predicted[i]]);
  const band: Series = { label: '95% band', y: [...upper], lower: [...lower], style: 'band', colour: 1 };
  return {
    ...axis,
    title: 'The data and the curve',
    yLabel: view.target,
    series: [
      observedSeries(view, rows),
      { label: 'fit', y: Array.from(fit, near(heights)), style: 'line', colour: 1 },
      ...(upper.some(Number.isFinite) ? [band] : []),
    ],
    size: 'wide',
  };
}

/** With several columns there is no one curve, so the data are drawn against what it predicts for them. */
function surfaceChart(view: ResponseView, drawn: number[]): Chart {
  const rows = drawn.toSorted((i, k) => view.predicted[i] - view.predicted[k]);
  const x = rows.map((i) => view.predicted[i]);
  const series: Series[] = [observedSeries(view, rows), { label: 'fit', y: x, style: 'line', colour: 1 }];
  const inputs = Object.entries(view.inputs).map(([name, values]) => [name, rows.map((i) => values[i])] as const);
  const { lower, upper } = view.band(inputs.length > 0 ? Object.fromEntries(inputs) : x);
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

export const residualCharts = (view: ResponseView, drawn: number[]): Chart[] =>
  Object.entries(view.inputs).map(([name, values]) => residualChart(view, name, values, drawn));

export function curveCharts(view: ResponseView, drawn: number[]): Chart[] {
  const names = Object.keys(view.inputs);
  return [
    names.length === 1 ? curveChart(view, names[0], drawn) : surfaceChart(view, drawn),
    ...residualCharts(view, drawn),
  ];
}
