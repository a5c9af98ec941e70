// Lays one chart out. It uses only shapes, text and attributes, which every drawing program reads.
import type { Axis, Chart, Series } from '../types.js';
import { counted, dateOf, rounded } from '../words.js';
import { legendOf, LINE_HEIGHT } from './legend.js';
import { marksOf } from './marks.js';
import type { Frame } from './marks.js';
import { escaped, FONT_SIZE, INK, pixels, shortened, tag, text, turned, widthOf } from './markup.js';
import { rulerFor, ticksThatFit } from './ruler.js';
import type { Ruler, Tick } from './ruler.js';

/** In pixels: a tick's length, the space between things, and the least that is left for the data. */
const [TICK, PAD, LEAST_FRAME] = [5, 6, 20];

/** Categories that do not fit side by side are turned by so many radians. */
const SLANT = Math.PI / 4;

/** The series with NaN for each value that has no place on its axis. */
function placeable({ x, y, series }: Chart): Series[] {
  const on = ({ log }: Axis, values: number[]): number[] =>
    values.map((value) => (Number.isFinite(value) && !(log && value < 0) ? value : NaN));
  return series.map((one) => ({ ...one, x: on(x, one.x), y: on(y, one.y) }));
}

function remarksOn({ x, y, series }: Chart): string[] {
  const lost = series.flatMap((one) =>
    one.style === 'points' ? one.x.filter((at, i) => (x.log && at < 0) || (y.log && one.y[i] < 0)) : [],
  );
  return lost.length > 0 ? [`not shown: ${counted(lost.length, 'negative value')}`] : [];
}

function rulersFor({ x, y }: Chart, series: Series[]): Ruler[] {
  const all = (pick: (one: Series) => number[]): number[] => series.flatMap(pick).filter(Number.isFinite);
  return [
    rulerFor(
      x,
      all((one) => (one.style === 'bars' ? [0, ...one.x] : one.x)),
    ),
    rulerFor(
      y,
      all((one) => one.y),
      all(({ lower = [], upper = [] }) => [...lower, ...upper]),
    ),
  ];
}

/** Categories need only clear each other, and numbers read better well apart. */
const spacingOn = ({ holds }: Axis): number => (Array.isArray(holds) ? 0.2 : 2) * FONT_SIZE;

const widest = (ticks: Tick[]): number => Math.max(0, ...ticks.map(({ label }) => widthOf(label)));

function ticksAcross(axis: Axis, ruler: Ruler, length: number): { ticks: Tick[]; isSlanted: boolean } {
  const ticks = ticksThatFit(ruler, length, (label) => widthOf(label) + spacingOn(axis));
  const isSlanted = Array.isArray(axis.holds) && ticks.length < axis.holds.length;
  return { ticks: isSlanted ? ticksThatFit(ruler, length, () => LINE_HEIGHT) : ticks, isSlanted };
}

/**
 * An axis's line and ticks.
 * @param at - The place so far along it, and so many pixels outwards.
 */
function outlineOf(ruler: Ruler, ticks: Tick[], length: number, at: (share: number, out: number) => string): string {
  const { gap, minor = [] } = ruler;
  const tick = (value: number, out: number): string => `M${at(ruler.share(value), 0)}L${at(ruler.share(value), out)}`;
  const slash = (share: number): string => `M${at(share - 2 / length, 4)}L${at(share + 2 / length, -4)}`;
  const sides = gap === undefined ? [] : [gap - 2.5 / length, gap + 2.5 / length];
  return [
    ...[0, ...sides, 1].map((share, k) => (k % 2 === 0 ? 'M' : 'L') + at(share, 0)),
    ...sides.map(slash),
    ...ticks.map(({ value }) => tick(value, TICK)),
    ...minor.map((value) => tick(value, TICK / 2)),
  ].join('');
}

function tipOn({ holds }: Axis, value: number): string {
  if (Array.isArray(holds)) return holds[Math.round(value)];
  return holds === 'days' ? dateOf(value) : rounded(value);
}

export interface Panel {
  width: number;
  height: number;
  /** Whether the chart's title is drawn. */
  titled?: boolean;
  /** Whether a browser tells the values of a point. */
  tips?: boolean;
}

/** The chart's elements, from the origin. */
export function chartMarkup(chart: Chart, { width, height, titled, tips }: Panel): string {
  const series = placeable(chart);
  const [xRuler, yRuler] = rulersFor(chart, series);
  const labelled = ({ label }: Axis): number => (label ? LINE_HEIGHT : 0);

  const left = 2 * PAD + labelled(chart.y) + widest(yRuler.labellings.flat()) + TICK;
  const right = Math.max(left + LEAST_FRAME, width - 4 * PAD);
  const across = ticksAcross(chart.x, xRuler, right - left);
  const drop = across.isSlanted ? widest(across.ticks) * Math.sin(SLANT) : 0;
  const heading = titled ? LINE_HEIGHT : 0;
  const legend = legendOf(series, remarksOn(chart), [left, PAD + heading], width - left);
  const top = 2 * PAD + heading + legend.height + (series.some(({ style }) => style === 'rug') ? 2 * PAD : 0);
  const bottom = Math.max(top + LEAST_FRAME, height - PAD - labelled(chart.x) - drop - LINE_HEIGHT - TICK);
  const up = ticksThatFit(yRuler, bottom - top, () => FONT_SIZE + spacingOn(chart.y) / 2);

  const [xAt, yAt] = [
    (share: number) => left + share * (right - left),
    (share: number) => bottom - share * (bottom - top),
  ];
  const frame: Frame = {
    x: (value) => xAt(xRuler.share(value)),
    y: (value) => yAt(yRuler.share(value)),
    rug: top - PAD,
    tip: tips ? (x, y) => `${tipOn(chart.x, x)}, ${tipOn(chart.y, y)}` : undefined,
  };
  const outline =
    outlineOf(xRuler, across.ticks, right - left, (share, out) => `${pixels(xAt(share))} ${pixels(bottom + out)}`) +
    outlineOf(yRuler, up, bottom - top, (share, out) => `${pixels(left - out)} ${pixels(yAt(share))}`);
  const [below, beside, middle] = [bottom + TICK + LINE_HEIGHT / 2, PAD + FONT_SIZE / 2, yAt(0.5)];
  const xLabels = across.ticks.map(({ value, label }) => {
    const x = frame.x(value);
    if (!across.isSlanted) return text(label, x, below);
    return text(shortened(label, (x - PAD) / Math.cos(SLANT)), x, below, turned(-SLANT, x, below));
  });
  const yLabels = up.map(({ value, label }) => text(label, left - TICK - PAD / 2, frame.y(value)));
  const names = [
    text(shortened(chart.x.label, width - left), xAt(0.5), below + drop + LINE_HEIGHT),
    text(shortened(chart.y.label, height), beside, middle, turned(-Math.PI / 2, beside, middle)),
  ];
  const isOnTop = ({ style }: Series): number => Number(style !== 'band');
  return [
    titled ? text(shortened(chart.title, width - left), left, PAD + heading / 2, { 'font-weight': 'bold' }) : '',
    tag('g', { class: 'legend' }, legend.markup),
    ...series
      .toSorted((a, b) => isOnTop(a) - isOnTop(b))
      .map((one) => tag('g', { class: one.style }, marksOf(one, frame))),
    tag('path', { class: 'axes', d: outline, fill: 'none', stroke: INK }),
    tag('g', { class: 'x-ticks', 'text-anchor': across.isSlanted ? 'end' : 'middle' }, xLabels.join('')),
    tag('g', { class: 'y-ticks', 'text-anchor': 'end' }, yLabels.join('')),
    tag('g', { class: 'labels', 'text-anchor': 'middle' }, names.join('')),
  ].join('\n');
}

export function svgOf(title: string, { width, height }: Panel, markup: string): string {
  const size = { width, height, viewBox: `0 0 ${pixels(width)} ${pixels(height)}` };
  const look = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE, fill: INK };
  const content = `${tag('desc', {}, escaped(title))}\n${tag('rect', { width, height, fill: '#ffffff' })}\n${markup}\n`;
  return tag('svg', { xmlns: 'http://www.w3.org/2000/svg', ...size, ...look, role: 'img' }, content);
}
