import { range, vector } from '../../linalg/dense.js';
import { axisLine } from '../derivatives/line.js';
import type { Setting } from '../domain.js';
import { bestOf, sample, together } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';

/** The decades by which a scan moves a parameter: each of the nearest, and then far enough for any choice of units. */
const DECADES = [0.5, 1, 2, 3, 4, 6, 9, 12, 16, 20, 25].flatMap((decades) => [-decades, decades]);

/** A scan flips the sign as well, at these decades. */
const FLIPPED_DECADES = [-6, -3, -2, -1, 0, 1, 3];

const FACTORS = [...DECADES.map((power) => 10 ** power), ...FLIPPED_DECADES.map((power) => -(10 ** power))];

/** The lowest point of a coordinate search on a logarithmic grid. */
export function* scanMagnitudes({ domain }: Setting, origin: Sample, coordinates: readonly number[]): Search<Sample> {
  const lines = coordinates.map((i) => axisLine(domain, origin, i));
  const distances = (i: number): number[] => FACTORS.map((factor) => factor * (origin.x[i] || 1) - origin.x[i]);
  const scans = yield* together(lines.map((line, j) => line.probe(distances(coordinates[j]))));
  const lowest = scans.map((probes, j) => {
    const { t, f } = bestOf(probes);
    return { x: lines[j].point(t), f };
  });
  return bestOf([origin, ...lowest]);
}

/** The standard deviation, in decades, of a random change of magnitude. */
const SCATTER = 2;

/** The chance that such a change flips the sign. Users are wrong about signs less often than about sizes. */
const FLIP = 0.25;

/** Pure random search, log-normal around `x`, of these coordinates. In a narrow box it is uniform. */
export function* scatter(
  { domain, random }: Setting,
  x: Float64Array,
  coordinates: readonly number[],
  count: number,
): Search<Sample[]> {
  const redrawn = (i: number): number => {
    const value = (x[i] || 1) * 10 ** (SCATTER * random.normal()) * (random.uniform() < FLIP ? -1 : 1);
    const inside = value >= domain.lower[i] && value <= domain.upper[i];
    if (inside) return value;
    return domain.span(i) < Infinity
      ? domain.lower[i] + random.uniform() * domain.span(i)
      : value < domain.lower[i]
        ? 2 * domain.lower[i] - value
        : 2 * domain.upper[i] - value;
  };
  const point = (): Float64Array =>
    domain.moved(
      x,
      vector(domain.n, (i) => (coordinates.includes(i) ? redrawn(i) - x[i] : 0)),
    );
  return yield* sample(range(count).map(point));
}
