import { clamp, lowest } from './algebra.js';
import type { Search, Spot } from './search.js';

/** A point on the line, `t` moves from its start. */
export interface Trial extends Spot {
  t: number;
}

export interface Line {
  from: Spot;
  move: Float64Array;
  /** The loss's derivative along the move, at its start. */
  slope: number;
  /** How far, as a ratio, the point taken may lie from the estimated minimum. */
  slack: number;
  /** Points that will be needed if the whole move is taken. They share the first round. */
  ahead?: Float64Array[];
}

/** Where a parabola with this slope at 0, which has risen by `rise` at `t`, is least. */
function vertexFromSlope(slope: number, t: number, rise: number): number {
  const excess = rise - slope * t;
  return excess > 0 ? (-slope * t * t) / (2 * excess) : Infinity;
}

function vertex(a: Trial, b: Trial, c: Trial): number {
  const [left, right] = [(b.f - a.f) / (b.t - a.t), (c.f - b.f) / (c.t - b.t)];
  return right > left ? (a.t + b.t) / 2 - (left * (c.t - a.t)) / (2 * (right - left)) : Infinity;
}

/** The next distance to try, given trials in order of distance, or undefined if the best one will do. */
function nextDistance(trials: Trial[], best: number, { slope, slack }: Line): number | undefined {
  const [start, { t, f }] = [trials[0], trials[best]];
  if (best === 0) {
    const nearest = trials[1];
    return (
      nearest.t *
      (nearest.f === Infinity ? 0.25 : clamp(vertexFromSlope(slope, nearest.t, nearest.f - f) / nearest.t, 0.1, 0.5))
    );
  }
  const beyond = trials.at(best + 1);
  let guess = vertexFromSlope(slope, t, f - start.f);
  if (best > 1 && !beyond) guess = vertex(trials[best - 2], trials[best - 1], trials[best]);
  if (beyond && (best > 1 || trials.length > 3 || beyond.f === Infinity)) {
    if (beyond.f === Infinity || trials.length > 4) return undefined;
    guess = vertex(trials[best - 1], trials[best], beyond);
  }
  if (guess > t / slack && guess < t * slack) return undefined;
  if (!beyond) return clamp(guess, t / 4, 4 * t);
  return clamp(guess, t / 4, Math.sqrt(t * beyond.t));
}

/** `count` distances around `centre`, which comes first. They crowd near it and thin out, further below than above. */
function fan(centre: number, count: number, shrinking: boolean): number[] {
  const gap = 1.2 / Math.sqrt(count + 1);
  return Array.from({ length: count }, (_, k) => {
    const rank = shrinking ? 2 * k : Math.ceil(k / 2);
    const power = gap * rank * (1 + rank / count);
    return centre * Math.exp(shrinking || k % 2 === 0 ? -power : 0.8 * power);
  });
}

/** Looks along a line for a lower loss, in rounds as wide as the evaluator. */
export async function searchLine(search: Search, line: Line): Promise<Trial | undefined> {
  const { from, move, slope, ahead = [] } = line;
  const trials: Trial[] = [{ ...from, t: 0 }];
  let best = 0;
  let next: number | undefined = 1;
  for (let round = 0; next !== undefined && round < 16; round++) {
    const extra = round === 0 ? ahead : [];
    const distances = fan(next, Math.min(search.width - extra.length, 16), round > 0 && best === 0);
    const points = distances.map((t) => search.moved(from.x, move, t));
    const losses = await search.losses([...points, ...extra]);
    const before = trials[best].f;
    distances.forEach((t, k) => trials.push({ t, x: points[k], f: losses[k] }));
    trials.sort((a, b) => a.t - b.t);
    best = lowest(trials.map(({ f }) => f));
    // The whole move saves a round, which is worth a good part of one round's gain.
    if (extra.length > 0 && from.f - losses[0] > 0.6 * (from.f - trials[best].f))
      return { t: 1, x: points[0], f: losses[0] };
    if (best > 0 && trials[best].f === before) break;
    if (best > 0 && distances.length > 2 && best < trials.length - 1) break;
    next = nextDistance(trials, best, line);
    if (best === 0 && next !== undefined && -slope * next < search.tolerance(from.f)) break;
  }
  return best > 0 ? trials[best] : undefined;
}
