// The shapes that stand for a series.
import type { Series } from '../types.js';
import { escaped, pixels, tag } from './markup.js';
import type { Attributes } from './markup.js';

/** Okabe and Ito's (2008), which colour-blind readers can tell apart, with a wine for their faint yellow. */
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#882255', '#000000'];

const GREY = '#777777';

/** More points than this are drawn small. */
const CROWD = 300;

/** Where values lie, in pixels. */
export interface Frame {
  x(value: number): number;
  y(value: number): number;
  /** The height of a rug. */
  rug: number;
  /** What a browser says of a point under the pointer. */
  tip?: (x: number, y: number) => string;
}

/** The stretches of a series in which all these have values. */
function stretchesOf(...columns: number[][]): number[][] {
  const stretches: number[][] = [[]];
  columns[0].forEach((_, i) => {
    if (columns.some((values) => Number.isNaN(values[i]))) stretches.push([]);
    else stretches[stretches.length - 1].push(i);
  });
  return stretches.filter(({ length }) => length > 0);
}

const path = (pieces: string[], attributes: Attributes): string =>
  pieces.length > 0 ? tag('path', { d: pieces.join(''), ...attributes }) : '';

export function marksOf({ style, x, y, lower = [], upper = [], colour }: Series, frame: Frame): string {
  const ink = colour === undefined ? GREY : COLOURS[colour % COLOURS.length];
  const stroke = (width: number): Attributes => ({ fill: 'none', stroke: ink, 'stroke-width': width });
  const [across, up] = [(i: number) => pixels(frame.x(x[i])), (value: number) => pixels(frame.y(value))];
  const at = (i: number, heights = y): string => `${across(i)} ${up(heights[i])}`;
  const through = (places: string[]): string => `M${places.filter((place, k) => place !== places[k - 1]).join('L')}`;
  const lines = (): string[] => stretchesOf(x, y).map((rows) => through(rows.map((i) => at(i))));
  const rows = stretchesOf(x, style === 'rug' ? x : y).flat();
  const circles = (r: number): string =>
    rows
      .map((i) => {
        const tip = frame.tip && tag('title', {}, escaped(frame.tip(x[i], y[i])));
        return tag('circle', { cx: frame.x(x[i]), cy: frame.y(y[i]), r }, tip);
      })
      .join('');

  switch (style) {
    case 'points': {
      const bars = lower.length > 0 ? rows.map((i) => `M${at(i, lower)}V${up(upper[i])}`) : [];
      const dots = circles(rows.length > CROWD ? 1.6 : 3);
      return path(bars, stroke(0.8)) + tag('g', { fill: ink, 'fill-opacity': 0.7 }, dots);
    }
    case 'rings':
      return tag('g', stroke(1.2), circles(4.5));
    case 'line':
      return path(lines(), { ...stroke(1.6), 'stroke-linejoin': 'round' });
    case 'dashes':
      return path(lines(), { ...stroke(1.1), 'stroke-dasharray': '5 3' });
    case 'steps': {
      const step = (i: number, k: number): string => (k === 0 ? `M${at(i)}` : `H${across(i)}V${up(y[i])}`);
      return path(rows.map(step), stroke(1.6));
    }
    case 'band': {
      const outlines = stretchesOf(x, lower, upper).map(
        (some) => `${through([...some.map((i) => at(i, upper)), ...some.reverse().map((i) => at(i, lower))])}Z`,
      );
      return path(outlines, { fill: ink, 'fill-opacity': 0.2 });
    }
    case 'bars': {
      const thickness = Math.min(24, 0.7 * Math.abs(frame.y(1) - frame.y(0)));
      const bars = rows.map((i) => `M${at(i)}H${pixels(frame.x(0))}`);
      return path(bars, stroke(thickness));
    }
    case 'rug': {
      const crosses = rows.map((i) => `M${across(i)} ${pixels(frame.rug)}m-3 -3l6 6m0 -6l-6 6`);
      return path(crosses, stroke(1.2));
    }
  }
}
