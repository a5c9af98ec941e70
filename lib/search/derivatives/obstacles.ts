import type { Domain } from '../domain.js';
import { both, together } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { axisLine, parabolaAlong } from './line.js';
import type { Parabola } from './line.js';

/** The coordinates in which the loss is not smooth at a point. */
export interface Obstacles {
  /** Those that cannot move to one side, since the loss is not finite there. */
  edges: number[];
  /** A point just over the first of those edges. */
  beyond?: Float64Array;
  /** Those in which it has a kink or a jump. */
  kinks: number[];
}

/** At a quarter of the distance, a second difference is 16 times less if the loss is smooth, and 4 times at a kink. */
const NEARER = { factor: 4, smooth: 8 };

/** A second difference means something if it is this many times the loss's error. */
const MEASURABLE = 100;

/** Probes each free coordinate on both sides, at its distance and at a part of that. */
export function* obstaclesAt(domain: Domain, at: Sample, distances: Float64Array, error: number): Search<Obstacles> {
  const pairs = yield* together(
    domain.free.map((i) => {
      const line = axisLine(domain, at, i);
      return both(parabolaAlong(line, distances[i]), parabolaAlong(line, distances[i] / NEARER.factor));
    }),
  );
  const isKink = ([far, near]: [Parabola, Parabola]): boolean =>
    !far.atEdge &&
    !far.oneSided &&
    near.curvature > MEASURABLE * error &&
    far.curvature < NEARER.smooth * near.curvature;
  const stopped = pairs.find(([far]) => far.atEdge)?.[0];
  return {
    edges: domain.free.filter((_, k) => pairs[k][0].atEdge),
    beyond: stopped?.line.point(-stopped.step),
    kinks: domain.free.filter((_, k) => isKink(pairs[k])),
  };
}
