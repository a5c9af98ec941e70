// Inverse prediction: the x at which a curve gives a reading. Its interval holds every x nearby whose band holds the
// reading (Fieller, 1954). Roots and limits are bracketed on a grid, and then bisected for all the readings at once.
import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import { hasTrials } from '../fitting/families.js';
import { range } from '../linalg/dense.js';
import { reachOf } from '../statistics/propagation.js';
import type { Band } from '../statistics/propagation.js';
import { bandOptions, lacksScale, limitsAbout, newScales } from './bands.js';
import type { FittedCurve } from './bands.js';
import { predict, predictWithErrors } from './predict.js';
import type { Inverse } from './types.js';

/** The even steps across the data, and the doublings of the distance beyond them. */
const GRID = { steps: 512, nearest: -8, farthest: 40 };

/** So many halvings bring a cell down to a double's last place. */
const HALVINGS = 56;

/** At a root, the curve is off by less than this share of its change over the cell. At a pole or a jump it is not. */
const CONTINUOUS = 1e-6;

function gridOver([least, most]: [number, number]): Float64Array {
  const width = most - least || Math.abs(most) || 1;
  const shares = range(GRID.steps + 1).map((k) => k / GRID.steps);
  const powers = range(2 * (GRID.farthest - GRID.nearest)).map((k) => 2 ** (GRID.nearest + k / 2));
  const places = [
    ...shares.map((share) => least * (1 - share) + most * share),
    ...powers.flatMap((power) => [least - width * power, most + width * power]),
    // Doses are spaced by ratios, and their curves often end at 0.
    ...(least > 0 ? [0, ...powers.map((power) => least / (1 + power))] : []),
    ...(least >= 0
      ? shares.slice(1, -1).map((share) => most * ((least || most / 2 ** GRID.farthest) / most) ** share)
      : []),
  ];
  return Float64Array.from(new Set(places.filter(Number.isFinite))).sort();
}

/** A test holds at `inside`, and not at `outside`. */
interface Bracket {
  reading: number;
  inside: number;
  outside: number;
}

/** Closes all the brackets, and gives their inner ends. */
function bisect(brackets: Bracket[], test: (places: Float64Array) => boolean[]): Float64Array {
  const [inside, outside] = [
    Float64Array.from(brackets, (one) => one.inside),
    Float64Array.from(brackets, (one) => one.outside),
  ];
  for (let step = 0; step < HALVINGS && brackets.length > 0; step++) {
    const middles = inside.map((place, k) => place / 2 + outside[k] / 2);
    const holds = test(middles);
    middles.forEach((middle, k) => ((holds[k] ? inside : outside)[k] = middle));
  }
  return inside;
}

const MESSAGES: Record<Inverse['status'], string> = {
  found: '',
  extrapolated: 'The curve gives this reading only beyond the data.',
  outside: 'The reading lies outside the curve.',
  ambiguous: 'The curve meets this reading more than once.',
};

function statusOf(roots: number, withinData: boolean): Inverse['status'] {
  if (roots === 0) return 'outside';
  if (roots > 1) return 'ambiguous';
  return withinData ? 'found' : 'extrapolated';
}

export class Inversion {
  readonly #span: [number, number];
  readonly #grid: Float64Array;
  /** The curve on the grid, and its errors. */
  readonly #values: Float64Array[];

  constructor(readonly fitted: FittedCurve) {
    const [inputs, span] = [fitted.curve.inputs(), fitted.span()];
    const groupings = [...(fitted.curve.levels?.keys() ?? [])];
    if (groupings.length > 0)
      throw new TypeError(
        `only a single curve can be inverted, and this model has one for each ${groupings.join(' and ')}`,
      );
    if (!span)
      throw new TypeError(
        `only a curve of one column of numbers can be inverted, and this one reads ${inputs.join(', ') || 'none'}`,
      );
    [this.#span, this.#grid] = [span, gridOver(span)];
    this.#values = predictWithErrors(fitted.curve, fitted.errors, this.#grid);
  }

  /** How far along the grid the curve can be followed from an end of the data: until it turns back, as it does at a pole. */
  #reach(end: number, side: number): number {
    const [heights] = this.#values;
    const change = (k: number): number => Math.sign(heights[k + side] - heights[k]);
    let k = this.#grid.indexOf(end);
    for (let trend = change(k - side) || 0; change(k) * trend >= 0; k += side) trend ||= change(k);
    return k;
  }

  /** Each reading's roots, in rising order. */
  #roots(readings: Float64Array): number[][] {
    const [grid, [heights]] = [this.#grid, this.#values];
    const brackets: (Bracket & { change: number })[] = [];
    const [first, last] = [this.#reach(this.#span[0], -1), this.#reach(this.#span[1], 1)];
    readings.forEach((y, reading) => {
      for (let k = first + 1; k <= last; k++) {
        const [low, high] = heights[k - 1] < heights[k] ? [k - 1, k] : [k, k - 1];
        // A curve that rounding has brought to its asymptote has not reached it.
        const isLevel = (at: number): boolean => heights[at] === y && (heights[at - 1] === y || heights[at + 1] === y);
        if (!(heights[low] <= y && y <= heights[high]) || isLevel(low) || isLevel(high)) continue;
        if (heights[k - 1] === y && brackets.at(-1)?.reading === reading) continue;
        brackets.push({ reading, inside: grid[low], outside: grid[high], change: heights[high] - heights[low] });
      }
    });
    const gaps = (places: Float64Array): Float64Array =>
      predict(this.fitted.curve, places).map((y, k) => y - readings[brackets[k].reading]);
    const places = bisect(brackets, (middles) => Array.from(gaps(middles), (gap) => gap <= 0));
    const roots = Array.from(readings, (): number[] => []);
    gaps(places).forEach((gap, k) => {
      if (Math.abs(gap) <= CONTINUOUS * brackets[k].change && gap > -Infinity)
        roots[brackets[k].reading].push(places[k]);
    });
    return roots;
  }

  /** The limit on one side of each root. It is infinite if the band holds the reading as far as the grid goes. */
  #limits(
    readings: Float64Array,
    roots: Float64Array,
    side: number,
    reach: number,
    scales?: Float64Array,
  ): Float64Array {
    const { fitted } = this;
    const grid = this.#grid;
    // Readings mostly share a scale, and with it the band on the grid.
    let last: { scale?: number; band: Band } | undefined;
    const limits = roots.map((root) => (Number.isNaN(root) ? NaN : side * Infinity));
    const brackets: Bracket[] = [];
    roots.forEach((root, reading) => {
      if (Number.isNaN(root)) return;
      const [y, scale] = [readings[reading], scales?.[reading]];
      if (!last || last.scale !== scale)
        last = { scale, band: limitsAbout(fitted, this.#values, reach, scales && grid.map(() => scales[reading])) };
      const { band } = last;
      let [inside, k] = [root, side > 0 ? grid.findIndex((x) => x > root) : grid.findLastIndex((x) => x < root)];
      for (; band.lower[k] <= y && y <= band.upper[k]; k += side) inside = grid[k];
      if (k >= 0 && k < grid.length) brackets.push({ reading, inside, outside: grid[k] });
    });
    const own = scales && Float64Array.from(brackets, ({ reading }) => scales[reading]);
    bisect(brackets, (places) => {
      const { lower, upper } = limitsAbout(fitted, predictWithErrors(fitted.curve, fitted.errors, places), reach, own);
      return brackets.map(({ reading }, k) => lower[k] <= readings[reading] && readings[reading] <= upper[k]);
    }).forEach((limit, k) => (limits[brackets[k].reading] = limit));
    return limits;
  }

  /** @param interval - How far the band reaches, and the readings' scales if they are observations. */
  of(readings: Float64Array, interval?: { reach: number; scales?: Float64Array }): Inverse[] {
    const [least, most] = this.#span;
    const found = this.#roots(readings).map((roots) => {
      const within = roots.filter((root) => root >= least && root <= most);
      const values = within.length > 0 ? within : roots;
      return {
        value: values.length === 1 ? values[0] : NaN,
        status: statusOf(values.length, within.length > 0),
        values,
      };
    });
    const roots = Float64Array.from(found, ({ value }) => value);
    const [lower, upper] = [-1, 1].map((side) =>
      interval && this.fitted.errors
        ? this.#limits(readings, roots, side, interval.reach, interval.scales)
        : roots.map(() => NaN),
    );
    return found.map(({ value, status, values }, i) => ({
      value,
      lower: lower[i],
      upper: upper[i],
      status,
      values,
      message: MESSAGES[status],
    }));
  }
}

export function invert(inversion: Inversion, reading: unknown, level: unknown = 0.95, given?: unknown): Inverse {
  const { fitted } = inversion;
  const readings = Float64Array.of(check.finite(reading, 'reading'));
  const [reach, options] = [reachOf(fitted.errors, level), parseOptions(bandOptions, given)];
  // A probability, as in the dose that affects half, is no observation.
  const { prediction = !hasTrials(fitted.family) || options.trials !== undefined } = options;
  const scales = prediction ? newScales(fitted, options, [], 1) : undefined;
  if (scales || !prediction) return inversion.of(readings, { reach, scales })[0];
  const [found] = inversion.of(readings);
  return { ...found, message: `${found.message} There are no limits: ${lacksScale(fitted)}.`.trim() };
}
