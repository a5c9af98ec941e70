import { clamp, range } from '../../linalg/dense.js';
import type { Line, Probe } from '../derivatives/line.js';
import { bestOf } from '../protocol.js';
import type { Search } from '../protocol.js';

/** How far a descent's first step may go, relative to each parameter's size. Longer ones tend to land on plateaus. */
export const FIRST_RADIUS = 0.5;

/** How far the next may go, after a step of this extent that was `t` times what was planned. */
export const nextRadius = (radius: number, extent: number, t: number): number =>
  Math.max(2 * extent, t < 0.5 ? FIRST_RADIUS / 4 : radius);

/** How close a search comes to its minimum, as a ratio, when a gradient costs n evaluations and when it is given. */
export const SLACK = { differenced: 1.5, supplied: 3 };

/** More points than this on one line tell nothing more. */
const WIDEST_LINE = 48;

/** Enough to come back by sixteen decades. */
const MOST_ROUNDS = 16;

/** One round moves the next trial by no more than this factor, since a parabola is no guide further off. */
const STRIDE = { back: 10, forth: 4 };

export interface Aim {
  /** The derivative along the line at its origin, which is negative. */
  slope: number;
  slack: number;
  /** A fall that is not worth finding. */
  negligible: number;
  width: number;
}

/** Where the parabola with this slope at the origin, and through this probe, is least. */
function vertex({ t, f }: Probe, origin: number, slope: number): number {
  const excess = f - origin - slope * t;
  return excess > 0 ? (-slope * t * t) / (2 * excess) : Infinity;
}

/** `count` distances, with `center` first, that crowd near it and thin out. When backing off, none is longer. */
function fan(center: number, count: number, backing: boolean): number[] {
  const rank = (k: number): number => (backing ? -k : (k % 2 ? 1 : -1) * Math.ceil(k / 2));
  return range(count).map((k) => center * Math.exp((rank(k) * (1 + k / count)) / Math.sqrt(count + 1)));
}

/**
 * A lower point on the line, by safeguarded quadratic interpolation from a first trial at 1 (Nocedal and Wright,
 * "Numerical Optimization", 2006, section 3.5). Each round is as wide as the evaluator.
 */
export function* searchLine(
  line: Line,
  { slope, slack, negligible, width }: Aim,
  rounds = MOST_ROUNDS,
): Search<Probe | undefined> {
  const origin = line.origin.f;
  const trials: Probe[] = [];
  let best: Probe | undefined;
  for (let round = 0, next = 1; round < rounds && -slope * next > negligible; round++) {
    trials.push(...(yield* line.probe(fan(next, Math.min(width, WIDEST_LINE), round > 0 && !best))));
    const lowest = bestOf(trials);
    if (lowest.f >= origin) {
      const nearest = trials.reduce((a, b) => (b.t < a.t ? b : a));
      next = clamp(vertex(nearest, origin, slope), nearest.t / STRIDE.back, nearest.t / 2);
      continue;
    }
    if (lowest === best) break;
    best = lowest;
    const { t } = best;
    next = clamp(vertex(best, origin, slope), t / STRIDE.forth, t * STRIDE.forth);
    if (next > t / slack && next < t * slack) break;
    if (trials.some((other) => (other.t - t) * (next - t) > 0)) break;
  }
  return best;
}
