// Pure random search, the last resort before a problem is called infeasible or flat.
import { range } from '../../../linalg/dense.js';
import { isFeasible, violationOf } from '../../feasibility.js';
import type { Sample, Search } from '../../protocol.js';
import { traced } from '../../trace.js';
import { Grid, inGroups } from './grid.js';
import type { MixedSetting } from './grid.js';
import { shaken } from './neighbourhoods.js';

/** Half of so many points find a region of 0.5% of the ranges 99 times in 100. Cheap constraints choose them from more. */
const POINTS = { evaluated: 2048, screened: 32_768 };

/** A continuous search has already felt its way far from the start. So many points find 1% of its ranges as often. */
const CONTINUOUS_POINTS = 460;

/** The other half are in nested neighbourhoods, each half as wide as the last, since a range may be far too wide. */
const NESTED = 5;

/** The `k`th random point. */
function drawn(grid: Grid, at: Float64Array, k: number): Float64Array {
  const x = shaken(grid, at);
  if (k % 2 === 0) return x;
  const [other, share] = [shaken(grid, at), 2 ** -(1 + (k % NESTED))];
  return grid.integers.reduce((point, { index: i }) => grid.placed(point, i, at[i] + share * (x[i] - other[i])), x);
}

/** Points across the ranges in random order, or else those first that best meet the cheap constraints. */
function scattered(grid: Grid, at: Sample): Float64Array[] {
  const { cheap, random, tolerance } = grid.setting;
  const count = cheap ? POINTS.screened : POINTS.evaluated;
  const isDiscrete = grid.continuous.length === 0;
  const points =
    isDiscrete && grid.size <= count ? grid.everywhere(at.x) : range(count).map((k) => drawn(grid, at.x, k));
  return points
    .map((x) => ({ x, violation: Math.max(cheap ? violationOf(cheap(x)) : 0, tolerance), lot: random.uniform() }))
    .filter(({ violation }) => !isDiscrete || violation <= Math.max(violationOf(at), tolerance))
    .sort((a, b) => a.violation - b.violation || a.lot - b.lot)
    .filter(
      ({ violation }, k, [least]) => k < POINTS.evaluated && (violation === tolerance || least.violation > tolerance),
    )
    .map(({ x }) => x);
}

/**
 * Samples across the ranges, the best first. It stops at a feasible point that beats `at`, unless feasible points are so
 * rare that none was known, and the grid is small enough to find the best of them.
 */
export function* survey(grid: Grid, at: Sample, most = Infinity): Search<Sample[]> {
  const { tolerance, width } = grid.setting;
  const inFull = !isFeasible(at, tolerance) && grid.continuous.length === 0 && grid.size <= POINTS.evaluated;
  const samples: Sample[] = [];
  for (const points of inGroups(scattered(grid, at).slice(0, most), width)) {
    const round = yield* grid.sample(points);
    samples.push(...round);
    if (!inFull && round.some((one) => isFeasible(one, tolerance) && grid.beats(one, at))) break;
  }
  return samples.filter(({ f }) => f < Infinity).sort(grid.order);
}

/** A better point than one that is infeasible or on a plateau, from anywhere in the ranges of continuous parameters. */
export function* betterInRanges(setting: MixedSetting, at: Sample): Search<Sample | undefined> {
  const { domain, confined } = setting;
  if (confined || !domain.free.some((i) => domain.span(i) < Infinity)) return undefined;
  const grid = new Grid(setting);
  const best = (yield* traced('survey', at, survey(grid, at, CONTINUOUS_POINTS))).at(0);
  return best && grid.beats(best, at) ? best : undefined;
}
