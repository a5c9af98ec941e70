// Pieces of charts that several kinds of report share.
import type { Parameter } from '../search/space/parameters.js';
import type { Axis, Chart } from './types.js';

/** Values that span this ratio are better told apart by their logarithms. */
const WIDE_RATIO = 100;

/** An axis of a wide ratio is logarithmic if half of its values would lie within this share of a linear one. */
const CROWDED = 0.1;

/** A control at 0 does not count, since it lies beyond a break in the axis. */
export function isSpacedByRatios(values: number[]): boolean {
  const sorted = [...new Set(values)].filter((value) => value !== 0).sort((a, b) => a - b);
  const [least, middle, most] = [0, sorted.length >> 1, sorted.length - 1].map((k) => sorted[k]);
  return least > 0 && most >= WIDE_RATIO * least && middle - least < CROWDED * (most - least);
}

/** The axis of a loss, which is logarithmic if its values span decades and none is negative. */
export function lossAxis(label: string, values: number[]): Axis {
  const positive = values.filter((value) => value > 0 && value < Infinity);
  return {
    label,
    log: !values.some((value) => value < 0) && Math.max(...positive) > WIDE_RATIO * Math.min(...positive),
  };
}

/** What a report shows of a parameter. A choice's value is its index. */
export type Shown = Pick<Parameter, 'name'> & Partial<Pick<Parameter, 'log' | 'integer' | 'choices'>>;

export const parameterAxis = ({ name, log, integer, choices }: Shown): Axis => ({
  label: name,
  log,
  holds: choices?.map(String) ?? (integer ? 'integers' : undefined),
});

/** A bar for each name, the first at the top. */
export function barsOf(label: string, bars: [name: string, length: number][]): Omit<Chart, 'title'> {
  const rising = bars.toReversed();
  return {
    x: { label },
    y: { label: '', holds: rising.map(([name]) => name) },
    series: [{ style: 'bars', x: rising.map(([, length]) => length), y: [...rising.keys()], colour: 0 }],
    size: 'wide',
  };
}
