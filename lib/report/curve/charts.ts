// The charts of data beside their curves.
import { range } from '../../linalg/dense.js';
import { mapValues } from '../../support/records.js';
import { isSpacedByRatios } from '../charts.js';
import { MOST_POINTS, THINNED } from '../thinning.js';
import type { Axis, Chart, Drawing, Series } from '../types.js';
import { whole } from '../words.js';
import { abscissaOf, thinned } from './groups.js';
import type { Columns, Drawable, Group } from './groups.js';

/** As many groups as there are colours share a chart. */
export const MOST_COLOURED = 8;

/** Eight rows of three, which is as many as anyone looks through. */
export const MOST_PANELS = 24;

/** The points of a smooth line across a page, and across a panel. */
const [CURVE_POINTS, PANEL_POINTS] = [800, 300];

/** What the charts of one response are told. */
export interface Subject {
  target: string;
  /** The columns that hold dates, as days. */
  dates?: string[];
  logX?: boolean;
}

export function axisFor({ dates, logX }: Subject, label: string, values: number[]): Axis {
  if (dates?.includes(label)) return { label, holds: 'days' };
  return { label, log: (logX ?? isSpacedByRatios(values)) && values.some((value) => value > 0) };
}

const numbersIn = ({ columns }: Group, name: string): number[] => Array.from(columns[name], Number);

/** The data's own places, so that no narrow peak is missed, and evenly spaced ones between. */
function gridOver(values: number[], { log }: Axis, points: number): number[] {
  const places = log ? values.filter((value) => value > 0).map(Math.log) : values;
  const [from, to] = [Math.min(...places), Math.max(...places)];
  const even = range(places.length > 0 ? points : 0).map((k) => from + ((to - from) * (k + 0.5)) / points);
  return [...new Set([...values, ...(log ? even.map(Math.exp) : even)])].sort((a, b) => a - b);
}

/** Leaves a gap where a curve strays from the data by more than their range, as at a pole, which would flatten them. */
function near(groups: Group[]): (y: number) => number {
  const heights = groups.flatMap(({ observed, predicted }) => [...observed, ...predicted]).filter(Number.isFinite);
  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  return (y) => (y >= 2 * least - most && y <= 2 * most - least ? y : NaN);
}

/** Whether its size rises to one maximum within the range, and then falls. */
function isPeak(values: Float64Array): boolean {
  const sizes = values.map(Math.abs);
  const top = sizes.indexOf(Math.max(...sizes));
  const rounding = 1e-9 * sizes[top];
  const isInOrder = (size: number, i: number): boolean =>
    i === 0 || (size - sizes[i - 1]) * (i <= top ? 1 : -1) >= -rounding;
  return Math.max(sizes[0], sizes[sizes.length - 1]) < sizes[top] - rounding && sizes.every(isInOrder);
}

/** Each peak of a sum of several, standing on the baseline that the other terms make. */
function peaksOf(curve: Drawable, columns: Columns, fit: Float64Array): Float64Array[] {
  const peaks = (curve.terms?.(columns) ?? []).filter(isPeak);
  const baseline = peaks.reduce((rest, peak) => rest.map((value, i) => value - peak[i]), fit);
  return peaks.length > 1 ? peaks.map((peak) => peak.map((value, i) => value + baseline[i])) : [];
}

function pointsOf({ observed, sigma }: Group, x: number[]): Series {
  const [lower, upper] = [-1, 1].map((side) => sigma && Array.from(observed, (y, i) => y + side * sigma[i]));
  return {
    label: sigma ? 'observed ± sigma' : 'observed',
    style: 'points',
    x,
    y: [...observed],
    lower,
    upper,
    colour: 0,
  };
}

/** For a model that has values only at its data. */
function joined(group: Group, name: string): Series {
  const own = numbersIn(group, name);
  const rows = [...own.keys()].sort((i, k) => own[i] - own[k]);
  return { label: 'fit', style: 'line', x: rows.map((i) => own[i]), y: rows.map((i) => group.predicted[i]), colour: 1 };
}

function curveSeries(group: Group, name: string, x: number[], tamed: (y: number) => number): Series[] {
  const { curve } = group;
  if (!curve) return [joined(group, name)];
  const columns = mapValues(group.columns, (values, other) => (other === name ? x : x.map(() => values[0])));
  const { fit, lower = [], upper = [] } = curve.band?.(columns) ?? { fit: curve.predict(columns) };
  const y = Array.from(fit, tamed);
  if (!y.some((height, i) => Number.isFinite(height + y[i + 1]))) return [joined(group, name)];
  const ends = (values: ArrayLike<number>): number[] =>
    Array.from(values, (end, i) => (Number.isFinite(end + y[i]) ? end : NaN));
  const band: Series = {
    label: '95% confidence band',
    style: 'band',
    x,
    y,
    lower: ends(lower),
    upper: ends(upper),
    colour: 1,
  };
  return [
    { label: 'fit', style: 'line', x, y, colour: 1 },
    ...(band.upper?.some(Number.isFinite) ? [band] : []),
    ...peaksOf(curve, columns, fit).map((peak): Series => ({
      label: 'each peak',
      style: 'dashes',
      x,
      y: Array.from(peak, tamed),
      colour: 2,
    })),
  ];
}

/** Among others, a group has one colour and one entry in the legend. */
function coloured(groups: Group[], seriesOf: (group: Group) => Series[]): Series[] {
  if (groups.length === 1) return seriesOf(groups[0]);
  const labelOf = ({ style, label }: Series, { title }: Group): string | undefined =>
    style === 'points' || style === 'line' ? title : label;
  return groups.flatMap((group, colour) =>
    seriesOf(group).map((one) => ({ ...one, label: labelOf(one, group), colour })),
  );
}

function curvesAlong(subject: Subject, name: string, groups: Group[], points: number): Pick<Chart, 'x' | 'series'> {
  const [places, tamed] = [groups.flatMap((group) => numbersIn(group, name)), near(groups)];
  const x = axisFor(subject, name, places);
  const series = coloured(groups, (group) => {
    const own = numbersIn(group, name);
    return [pointsOf(group, own), ...curveSeries(group, name, gridOver(own, x, points), tamed)];
  });
  return { x, series };
}

/** With several columns there is no one curve, so the data are drawn against what it predicts for them. */
function againstFit({ target }: Subject, groups: Group[]): Pick<Chart, 'x' | 'series'> {
  const points = coloured(groups, (group) => [pointsOf(group, [...group.predicted])]);
  const x = points.flatMap((one) => one.x.filter(Number.isFinite)).sort((a, b) => a - b);
  return {
    x: { label: `fitted ${target}` },
    series: [...points, { label: 'a perfect fit', style: 'dashes', x, y: x }],
  };
}

/** Groups that are too many to tell apart by colour, the worst first. */
export interface Ranking {
  total: number;
  /** Which are the worst, in words. */
  measure: string;
}

/** One chart for all the groups, or with a ranking a panel for each. */
export function fitDrawing(subject: Subject, all: Group[], ranking?: Ranking): Drawing {
  if (all.length === 0) return { charts: [] };
  const name = abscissaOf(all);
  const groups = all.map((group) => thinned(group, all.length > 1 ? PANEL_POINTS : MOST_POINTS));
  const notes = groups.some(({ observed }, k) => observed.length < all[k].observed.length) ? [THINNED] : [];
  const chart = (title: string, members: Group[], size: Chart['size']): Chart => ({
    ...(name === undefined
      ? againstFit(subject, members)
      : curvesAlong(subject, name, members, ranking ? PANEL_POINTS : CURVE_POINTS)),
    title,
    y: { label: subject.target },
    size,
  });
  if (!ranking) {
    const title =
      name === undefined ? 'The data against the fit' : `The data and the curve${all.length > 1 ? 's' : ''}`;
    return { charts: [chart(title, groups, 'wide')], caption: notes.join(' ') };
  }
  const { total, measure } = ranking;
  const which = groups.length < total ? `The ${groups.length} worst of ${whole(total)} groups` : 'Each group';
  const unlisted = (panel: Chart): Chart => ({
    ...panel,
    series: panel.series.map((one) => ({ ...one, label: undefined })),
  });
  const band = all[0].curve?.band && name !== undefined ? ["The shading is a curve's 95% confidence band."] : [];
  return {
    charts: groups.map((group) => unlisted(chart(group.title, [group], 'small'))),
    caption: [`${which}, with the worst first: ${measure}.`, ...band, ...notes].join(' '),
  };
}

export function residualChart(title: string, x: Axis, label: string, places: number[], residuals: number[]): Chart {
  const series: Series[] = [
    { style: 'dashes', x: [Math.min(...places), Math.max(...places)], y: [0, 0] },
    { style: 'points', x: places, y: residuals, colour: 0 },
  ];
  return { title, x, y: { label }, series };
}
