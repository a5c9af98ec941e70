import { addScaled, combination, range, square } from '../../../linalg/dense.js';
import { dualBasis } from '../../../linalg/elimination.js';
import { derivativesAlong } from '../../derivatives/gradient.js';
import { lineAlong } from '../../derivatives/line.js';
import type { Line } from '../../derivatives/line.js';
import { HESSIAN_UP_TO } from '../../derivatives/minimum.js';
import { both, together, values } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { conjugated, ConjugateDirections } from './directions.js';

/** What differences measure: slopes, also the curvature along each direction, or the whole Hessian. */
export type DifferenceOrder = 'forward' | 'central' | 'whole';

export const cost = (order: DifferenceOrder, n: number): number =>
  ({ forward: n, central: 2 * n, whole: (n * (n + 3)) / 2 })[order];

/** The orders to use in turn: the highest that fits a round beside a step, and those above it. */
export function ordersFor(n: number, width: number): DifferenceOrder[] {
  const orders: DifferenceOrder[] = n <= HESSIAN_UP_TO ? ['forward', 'central', 'whole'] : ['forward', 'central'];
  return orders.slice(
    Math.max(
      0,
      orders.findLastIndex((order) => cost(order, n) < width),
    ),
  );
}

/** How to take differences. The distance is in units of the directions. */
export interface Stencil {
  order: DifferenceOrder;
  distance: number;
}

export interface Measurement {
  gradient: Float64Array;
  /** With the curvatures that were measured. */
  directions: ConjugateDirections;
}

/** No difference spans more than this share of a parameter's size. */
const WIDEST = 0.01;

/** One measurement lowers a curvature to no less than this share, below which it is mostly rounding. */
const LEAST_CURVATURE = 1e-4;

const interval = (line: Line, distance: number): number =>
  Math.max(Math.min(distance, WIDEST * line.reach), line.nearest);

/**
 * Differences along conjugate directions, which are as accurate in a narrow valley as in a round bowl. The loss at `at`
 * does not decide which points are asked for, so they can be sent before it is known.
 */
export function* measure(directions: ConjugateDirections, at: Sample, stencil: Stencil): Search<Measurement> {
  const { domain } = directions;
  const { inner, outer, normals } = directions.frame(at.x, 2 * stencil.distance);
  const basis = [...inner, ...normals];
  const lines = basis.map((axis) => lineAlong(domain, at, axis));
  const steps = lines.map((line) => interval(line, stencil.distance));
  const pairs = stencil.order === 'whole' ? range(inner.length).flatMap((a) => range(a).map((b) => [a, b])) : [];
  const [found, corners] = yield* both(
    // The curvature along conjugate directions is about 1.
    together(lines.map((line, a) => derivativesAlong(line, steps[a], stencil.order !== 'forward', 1))),
    values(pairs.map(([a, b]) => domain.moved(at.x, addScaled(lines[a].move(steps[a]), steps[b], inner[b])))),
  );
  const slopes = found.map(({ slope }) => slope);
  const gradient = combination(normals.length > 0 ? dualBasis(basis, domain.free) : directions.duals, slopes);
  if (stencil.order === 'forward') return { gradient, directions };

  // A probe that was cut short cannot tell so small a curvature from rounding. Its direction must not grow for ever.
  const least = (a: number): number => LEAST_CURVATURE * (stencil.distance / steps[a]) ** 2;
  const hessian = square(inner.length, (a, b) =>
    a !== b ? 0 : Math.abs(found[a].curvature) > least(a) ? found[a].curvature : least(a),
  );
  pairs.forEach(([a, b], j) => {
    const twist = (corners[j].f - at.f - found[a].rise - found[b].rise) / steps[a] / steps[b];
    if (Number.isFinite(twist)) hessian[a][b] = hessian[b][a] = twist;
  });
  return {
    gradient,
    directions: new ConjugateDirections(domain, [...conjugated(inner, hessian, LEAST_CURVATURE), ...outer]),
  };
}
