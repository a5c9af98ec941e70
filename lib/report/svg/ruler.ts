// Where values lie along an axis, and its ticks. The scales are D3's, in the build that `require` can load.
import { scaleLinear, scaleLog, scaleUtc } from 'victory-vendor/d3-scale';
import { clamp, range } from '../../linalg/dense.js';
import type { Axis } from '../types.js';
import { dateOf, DAY, rounded } from '../words.js';
import { shortened } from './markup.js';

/** The share of the values' range that is left clear at each end. */
const MARGIN = 0.04;

/** A range narrower than this share of its values would have no distinct ticks. */
const NARROWEST = 1e-11;

/** Bands and error bars may widen the range by this share at each end. More would flatten the data. */
const WIDEST_SPAN = 0.5;

/** The share of a logarithmic axis that is set aside for 0. */
const ZERO_SHARE = 0.12;

/** A range beyond this would overflow. */
const LARGEST = 1e307;

/** In pixels. */
const LONGEST_CATEGORY = 130;

export interface Tick {
  value: number;
  label: string;
}

export interface Ruler {
  /** From 0 to 1 along the axis. A value beyond an end lies at that end. */
  share(value: number): number;
  /** Ways to label it, the fullest first. */
  labellings: Tick[][];
  /** Ticks that need no label. */
  minor?: number[];
  /** The share at which it is broken between 0 and the logarithms. */
  gap?: number;
}

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

function numberLabel(value: number, asPower: boolean): string {
  if (!asPower || value === 0) return rounded(value, 14).replace('-', '−');
  const [mantissa, exponent] = Number(value.toPrecision(14)).toExponential().split(/e\+?/);
  const power = `10${exponent.replace('-', '⁻').replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)])}`;
  return mantissa === '1' ? power : `${mantissa.replace('-', '−')}×${power}`;
}

/** All as decimals, or all with powers of ten if that saves many zeros. */
function numberTicks(values: number[]): Tick[] {
  const asPowers = values.some((value) => /0{6}$|\.0000|e/.test(rounded(value, 14)));
  return values.map((value) => ({ value, label: numberLabel(value, asPowers) }));
}

const extentOf = (values: number[]): number[] => [
  values.reduce((a, b) => Math.min(a, b), Infinity),
  values.reduce((a, b) => Math.max(a, b), -Infinity),
];

function domainOf(values: number[], spans: number[]): number[] {
  const [low, high] = values.length > 0 ? extentOf(values).map((end) => clamp(end, -LARGEST, LARGEST)) : [0, 1];
  const reach = WIDEST_SPAN * (high - low);
  const [least, most] = extentOf([low, high, ...spans.map((end) => clamp(end, low - reach, high + reach))]);
  const size = Math.max(Math.abs(least), Math.abs(most));
  const margin = most > least ? Math.max(MARGIN * (most - least), NARROWEST * size) : MARGIN * size || 1;
  return [least - margin, most + margin];
}

/** The numbers of ticks to ask for. */
const COUNTS = [10, 7, 5, 4, 3, 2, 1];

function linearRuler({ holds }: Axis, values: number[], spans: number[]): Ruler {
  const scale = scaleLinear(domainOf(values, spans), [0, 1]).clamp(true);
  const dates = scaleUtc().domain(scale.domain().map((days) => days * DAY));
  function ticks(count: number): Tick[] {
    if (holds !== 'days') return numberTicks(scale.ticks(count).filter((at) => !holds || Number.isInteger(at)));
    return dates.ticks(count).map((date) => ({ value: Number(date) / DAY, label: dateOf(Number(date) / DAY) }));
  }
  return { share: scale, labellings: COUNTS.map(ticks) };
}

function logarithmicRuler({ holds }: Axis, values: number[], spans: number[]): Ruler {
  const logarithms = (some: number[]): number[] => some.filter((value) => value > 0).map(Math.log10);
  const domain = domainOf(logarithms(values), logarithms(spans)).map((end) => clamp(10 ** end, 1 / LARGEST, LARGEST));
  const hasZero = values.includes(0);
  const scale = scaleLog(domain, [hasZero ? ZERO_SHARE : 0, 1]).clamp(true);
  const ticks = (count: number): number[] => scale.ticks(count).filter((at) => !holds || Number.isInteger(at));
  const minor = ticks(COUNTS[0]);
  const leading = (digits: RegExp): number[] => minor.filter((value) => digits.test(value.toExponential(6)));
  const choices = [leading(/^[125]\.0+e/), leading(/^1\.0+e/)].filter(({ length }) => length >= 3);
  return {
    share: (value) => (value > 0 ? scale(value) : value === 0 && hasZero ? MARGIN : 0),
    labellings: [...choices, ...COUNTS.map(ticks), leading(/^1\.0+e/)].map((some) =>
      numberTicks(hasZero ? [0, ...some] : some),
    ),
    minor,
    gap: hasZero ? (MARGIN + ZERO_SHARE) / 2 : undefined,
  };
}

function categoryRuler(names: string[]): Ruler {
  const ticks = names.map((name, value) => ({ value, label: shortened(name, LONGEST_CATEGORY) }));
  const strides = range(Math.log2(names.length + 1)).map((k) => 2 ** k);
  return {
    share: scaleLinear([-0.5, names.length - 0.5], [0, 1]),
    labellings: strides.map((stride) => ticks.filter(({ value }) => value % stride === 0)),
  };
}

/**
 * @param values - Those that it must show.
 * @param spans - The ends of bands and error bars.
 */
export function rulerFor(axis: Axis, values: number[], spans: number[] = []): Ruler {
  if (Array.isArray(axis.holds)) return categoryRuler(axis.holds);
  return (axis.log ? logarithmicRuler : linearRuler)(axis, values, spans);
}

/** The fullest labelling whose neighbours are clear of each other, on an axis so many pixels long. */
export function ticksThatFit(ruler: Ruler, length: number, room: (label: string) => number): Tick[] {
  const isClear = (a: Tick, b: Tick): boolean =>
    length * (ruler.share(b.value) - ruler.share(a.value)) >= (room(a.label) + room(b.label)) / 2;
  const fits = (ticks: Tick[]): boolean =>
    ticks.length > 0 && ticks.slice(1).every((tick, k) => isClear(ticks[k], tick));
  return ruler.labellings.find(fits) ?? ruler.labellings.flat().slice(0, 1);
}
