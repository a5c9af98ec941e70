import { Probes } from '../../evaluators/points.js';
import { clamp, scaled, unit } from '../../linalg/dense.js';
import type { Domain } from '../domain.js';
import { values } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';

/** The loss at distance `t` along a line. */
export interface Probe {
  t: number;
  f: number;
}

/** A straight line through a sample, within the domain. */
export interface Line {
  readonly origin: Sample;
  /** The distance at which some parameter has moved by its size. */
  readonly reach: number;
  /** How far it is worth following. Further out, a mixed line's slight errors of direction would pass for a rise. */
  readonly farthest: number;
  /** Any nearer, and a probe would be lost in the rounding of the parameters. */
  readonly nearest: number;
  /** How far the bounds allow in the direction of this sign. */
  room(sign: number): number;
  move(t: number): Float64Array;
  point(t: number): Float64Array;
  probe(distances: readonly number[]): Search<Probe[]>;
}

/** A move of this many units in the last place is exact to a few digits. */
const RESOLVED_ULPS = 1000;

/** A parameter may be this many times too small for its units. */
const FARTHEST = 1e30;

export function lineAlong(domain: Domain, origin: Sample, direction: Float64Array): Line {
  const { x } = origin;
  const relative = direction.reduce((most, entry, i) => (entry ? Math.max(most, Math.abs(entry / x[i])) : most), 0);
  const reach = 1 / domain.extent(x, direction);
  const point = (t: number): Float64Array => domain.moved(x, direction, t);
  return {
    origin,
    reach,
    farthest: reach,
    nearest: (RESOLVED_ULPS * domain.epsilon) / relative,
    room: (sign) => domain.room(x, scaled(direction, sign)),
    move: (t) => scaled(direction, t),
    point,
    *probe(distances) {
      return (yield* values(distances.map(point))).map(({ f }, k) => ({ t: distances[k], f }));
    },
  };
}

/** The line along coordinate `i`. Its probes take no memory for the other coordinates. */
export function axisLine(domain: Domain, origin: Sample, i: number): Line {
  const { x } = origin;
  return {
    origin,
    reach: domain.size(x, i),
    farthest: FARTHEST * domain.size(x, i),
    nearest: RESOLVED_ULPS * domain.epsilon * Math.abs(x[i]),
    room: (sign) => (sign > 0 ? domain.upper[i] - x[i] : x[i] - domain.lower[i]),
    move: (t) => unit(x.length, i, t),
    point: (t) => x.with(i, domain.shifted(i, x[i], t)),
    *probe(distances) {
      const places = Float64Array.from(distances, (t) => domain.shifted(i, x[i], t));
      const told = yield* values(new Probes(x, new Int32Array(places.length).fill(i), places));
      return told.map(({ f }, k) => ({ t: places[k] - x[i], f }));
    },
  };
}

/** This distance forward if the bounds allow it, and otherwise as much of it as the roomier side does. */
export function roomier(line: Line, distance: number): number {
  const [up, down] = [Math.min(distance, line.room(1)), Math.min(distance, line.room(-1))];
  return up >= down ? up : -down;
}

/** The parabola through a line's origin and two probes. Its derivatives are per `step`, so that none overflows. */
export class Parabola {
  /** The signed distance of the first probe. */
  readonly step: number;
  /** The first and second derivatives, which are 0 where the probes cannot tell them. */
  readonly slope: number;
  readonly curvature: number;
  /** The largest finite change in the loss. */
  readonly response: number;

  constructor(
    readonly line: Line,
    readonly probes: readonly Probe[],
    /** Whether some probe's loss was not finite. */
    readonly atEdge: boolean,
  ) {
    const [a, b] = probes;
    const [riseA, riseB, ratio] = [a.f - line.origin.f, b.f - line.origin.f, b.t / a.t];
    const finiteOrZero = (value: number): number => (Number.isFinite(value) ? value : 0);
    this.step = a.t;
    this.curvature = finiteOrZero((2 * (riseA - riseB / ratio)) / (1 - ratio));
    this.slope = finiteOrZero(riseA - this.curvature / 2);
    this.response = Math.max(Math.abs(finiteOrZero(riseA)), Math.abs(finiteOrZero(riseB)));
  }

  /** Whether a bound or a wall kept both probes on one side. */
  get oneSided(): boolean {
    return this.probes[1].t / this.step > 0;
  }

  /** Whether the loss is not finite on either side. */
  get enclosed(): boolean {
    return this.probes[0].f === Infinity;
  }

  samples(): Sample[] {
    return this.probes.map(({ t, f }) => ({ x: this.line.point(t), f }));
  }
}

/** A central difference at about this distance, or a one-sided one beside a bound or a wall. */
export function* parabolaAlong(line: Line, distance: number): Search<Parabola> {
  const wanted = Math.max(distance, line.nearest);
  const long = roomier(line, wanted);
  const short = -Math.sign(long) * Math.min(wanted, line.room(-Math.sign(long)));
  const probes = yield* line.probe([long, Math.abs(short) < Math.abs(long) / 2 ? long / 2 : short]);
  const finite = probes.filter(({ f }) => f < Infinity);
  if (finite.length !== 1) return new Parabola(line, probes, finite.length === 0);
  return new Parabola(line, [...finite, ...(yield* line.probe([finite[0].t / 2]))], true);
}

/** Enough tries to cross thirty decades and come back. */
const MOST_TRIES = 8;

/**
 * Adjusts a difference's interval until the loss changes by between `least` and `most`, as in Gill, Murray, Saunders and
 * Wright, "Computing Forward-Difference Intervals for Numerical Optimization" (1983).
 */
export function* adjusted(first: Parabola, least: number, most: number, farthest: number): Search<Parabola> {
  const { line } = first;
  const aim = Math.min(Math.sqrt(least) * Math.sqrt(most), 10 * least);
  const limit = Math.min(farthest, Math.max(line.room(1), line.room(-1)));
  let [found, tooNear, tooFar] = [first, 0, Infinity];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const [distance, response] = [Math.abs(found.step), found.enclosed ? Infinity : found.response];
    if (response > most) tooFar = distance;
    else if (response < least) tooNear = distance;
    else break;
    // A parabola gives the next guess, within a factor that grows with each miss. Otherwise it bisects the magnitude.
    const stride = 10 ** (2 ** tries);
    let next = distance * clamp(Math.sqrt(aim / response), 1 / stride ** 2, stride ** 2);
    if (!(next > tooNear && next < tooFar)) next = Math.sqrt(tooNear) * Math.sqrt(tooFar);
    next = Math.max(Math.min(next, response < least ? Math.max(limit, distance) : limit), line.nearest);
    if (!(Math.abs(Math.log(next / distance)) > 0.2)) break;
    found = yield* parabolaAlong(line, next);
  }
  return found;
}
