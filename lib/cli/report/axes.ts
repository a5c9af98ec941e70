// What the charts of one curve and of many have in common.
import type { Chart, Series } from './report.js';

/** An axis is logarithmic if half of the rows would lie within this share of a linear one. */
const CROWDED = 0.05;

/** The data of one equation. */
export interface Observed {
  /** Its left side, as it was typed. */
  target: string;
  /** The values of that side, or their shares of the trials. */
  observed: Float64Array;
  /** The columns of its right side. */
  inputs: Record<string, Float64Array>;
  sigma?: Float64Array;
  /** The columns that hold dates, as days. */
  dates: string[];
}

/** What a curve is given for these rows. One that reads no column is given one, to tell it their number. */
export const columnsFor = ({ inputs, observed }: Observed): Observed['inputs'] =>
  Object.keys(inputs).length > 0 ? inputs : { row: observed };

export interface Axis {
  rows: number[];
  axis: Pick<Chart, 'x' | 'xLabel' | 'xHolds'>;
}

/** The rows against one column, in its order, on a logarithmic axis if they are spaced by ratios. */
export function axisFor({ dates }: Observed, xLabel: string, values: Float64Array, drawn: number[]): Axis {
  const rows = drawn.toSorted((i, k) => values[i] - values[k]);
  const [least, middle, most] = [0, rows.length >> 1, rows.length - 1].map((k) => values[rows[k]]);
  const crowded = least > 0 && middle - least < CROWDED * (most - least);
  const xHolds = dates.includes(xLabel) ? 'days' : crowded ? 'logarithms' : undefined;
  const place = xHolds === 'logarithms' ? Math.log10 : Number;
  return { rows, axis: { xLabel, xHolds, x: rows.map((i) => place(values[i])) } };
}

/** An axis with evenly spaced places for a curve. Those have no row. */
export interface FilledAxis {
  rows: (number | undefined)[];
  axis: Axis['axis'];
  /** The column's value at each place. */
  values: Float64Array;
}

export function filled({ rows, axis }: Axis, points: number): FilledAxis {
  const [from, to] = [axis.x[0], axis.x[rows.length - 1]];
  const grid = Array.from({ length: points }, (_, k) => from + ((to - from) * (k + 0.5)) / points);
  const places = [...axis.x.map((x, k) => ({ x, row: rows[k] })), ...grid.map((x) => ({ x, row: undefined }))];
  const x = places.sort((a, b) => a.x - b.x).map((place) => place.x);
  return {
    rows: places.map(({ row }) => row),
    axis: { ...axis, x },
    values: Float64Array.from(x, (at) => (axis.xHolds === 'logarithms' ? 10 ** at : at)),
  };
}

export function observedSeries({ observed, sigma }: Observed, rows: (number | undefined)[]): Series {
  const at = (values: Float64Array): number[] => rows.map((i) => (i === undefined ? NaN : values[i]));
  return { label: 'observed', y: at(observed), error: sigma && at(sigma), style: 'points' };
}

/** Leaves a gap where a curve strays from these heights by more than their range, as at a pole, which would flatten them. */
export function near(heights: number[]): (y: number) => number {
  const finite = heights.filter(Number.isFinite);
  const [least, most] = [Math.min(...finite), Math.max(...finite)];
  return (y) => (y >= 2 * least - most && y <= 2 * most - least ? y : NaN);
}
