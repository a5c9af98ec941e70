import { range } from '../../../linalg/dense.js';
import type { Work } from '../../../support/work.js';
import { violationOf } from '../../feasibility.js';
import type { Cube } from './cube.js';
import { hasFailed, ranked } from './problem.js';
import type { BayesianProblem, Observation } from './problem.js';
import { regress } from './regression.js';
import type { NoisePrior, Regression } from './regression.js';

/** A fit takes time as the cube of its sites, and with this many, tens of milliseconds. */
export const MOST_SITES = 300;

/** An equality counts as met within the violation of this share of the trials, so the band narrows as they gather. */
const WITHIN_BAND = 0.2;

/** A model of a value that has to lie in a range. */
export interface Limit extends Regression {
  lower: number;
  upper: number;
}

/** Subset of data: half are the nearest to the best, a quarter the latest, and the rest evenly from the others. */
function subsetOf(cube: Cube, all: readonly Observation[], best: Observation): readonly Observation[] {
  if (all.length <= MOST_SITES) return all;
  const [earlier, latest] = [all.slice(0, -MOST_SITES / 4), all.slice(-MOST_SITES / 4)];
  const near = cube.byDistance(earlier, best.site);
  const far = near.splice(MOST_SITES / 2);
  const spread = range(MOST_SITES / 4).map((k) => far[Math.floor((k * far.length) / (MOST_SITES / 4))]);
  return [...near, ...spread, ...latest];
}

/** The ε of the ε-constrained method (Takahama and Sakai, 2006), for each equality. */
function bandsOf(done: readonly Observation[], tolerance: number): number[] {
  return range(done[0].zero?.length ?? 0).map((j) => {
    const sizes = Float64Array.from(done, ({ zero }) => Math.abs(zero?.[j] ?? 0)).sort();
    return Math.max(tolerance, sizes[Math.floor(WITHIN_BAND * sizes.length)]);
  });
}

type Reading = (one: Observation) => number;

/** A constraint, with the range that it must lie in. */
type Requirement = [value: Reading, lower: number, upper: number];

function rangesOf({ atMostZero = new Float64Array() }: Observation, bands: number[], tolerance: number): Requirement[] {
  return [
    ...range(atMostZero.length).map((j): Requirement => [(one) => one.atMostZero?.[j] ?? 0, -Infinity, tolerance]),
    ...bands.map((band, j): Requirement => [(one) => one.zero?.[j] ?? 0, -band, band]),
  ];
}

export function modelOf(
  cube: Cube,
  from: readonly Observation[],
  value: Reading,
  noise: NoisePrior = 'unknown',
): Work<Regression> {
  return regress(
    cube,
    from.map(({ site }) => site),
    Float64Array.from(from, value),
    noise,
  );
}

/** The models of all that evaluations return: the loss, each constraint, and whether they fail. */
export class Surrogate {
  private constructor(
    readonly loss: Regression,
    readonly limits: readonly Limit[],
    /** The observations that may be the best and meet the limits, from the lowest loss up. */
    readonly contenders: readonly Observation[],
    /** Those that the models know of. */
    readonly sample: readonly Observation[],
  ) {}

  /** Some observation must have succeeded. */
  static *of({ cube, tolerance }: BayesianProblem, all: readonly Observation[], noisy?: boolean): Work<Surrogate> {
    const order = ranked(all, tolerance);
    const sample = subsetOf(cube, all, order.at(0) ?? (all.find((one) => !hasFailed(one)) as Observation));
    const done = sample.filter((one) => !hasFailed(one));
    const bands = bandsOf(done, tolerance);
    const limits: Limit[] = [];
    for (const [value, lower, upper] of rangesOf(done[0], bands, tolerance)) {
      const known = done.filter((one) => Number.isFinite(value(one)));
      if (known.length > 0) limits.push({ ...(yield* modelOf(cube, known, value)), lower, upper });
    }
    if (done.length < sample.length) {
      // Least-squares classification: failure is one more constraint, which is 1 or −1.
      limits.push({
        ...(yield* modelOf(cube, sample, (one) => (hasFailed(one) ? 1 : -1))),
        lower: -Infinity,
        upper: 0,
      });
    }
    const loss = yield* modelOf(cube, done, ({ f }) => f, noisy ? 'noisy' : 'unknown');

    const meetsLimits = ({ atMostZero, zero }: Observation): boolean =>
      violationOf({ atMostZero }) <= tolerance && bands.every((band, j) => Math.abs(zero?.[j] ?? 0) <= band);
    return new Surrogate(
      loss,
      limits,
      order.filter(meetsLimits).sort((a, b) => a.f - b.f),
      sample,
    );
  }
}
