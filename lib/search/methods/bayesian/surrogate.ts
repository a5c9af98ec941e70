import { range } from '../../../linalg/dense.js';
import type { Work } from '../../../support/work.js';
import { isFeasible } from '../../feasibility.js';
import type { Cube } from './cube.js';
import { hasFailed, ranked } from './problem.js';
import type { BayesianProblem, Observation } from './problem.js';
import { regress } from './regression.js';
import type { NoisePrior, Regression } from './regression.js';

/** A fit takes time as the cube of its sites, and with this many, tens of milliseconds. */
export const MOST_SITES = 300;

/** A trial that breaks a constraint still tells its loss. One that fails does not, so it has to be likely to succeed. */
const LEAST_CHANCE_OF_SUCCESS = 0.75;

type Reading = (one: Observation) => number;

/** A value that has to lie in a range. */
interface Requirement {
  value: Reading;
  lower: number;
  upper: number;
  /** The chance of that which a trial has to have. */
  leastChance: number;
}

export type Limit = Requirement & Regression;

/** The models of all that evaluations return: the loss, each constraint, and whether they fail. */
export interface Surrogate {
  loss: Regression;
  limits: readonly Limit[];
  /** The observations that may be the best, in order. */
  ranking: readonly Observation[];
  /** Those of them that are feasible. */
  contenders: readonly Observation[];
  /** The observations that the models know of. */
  sample: readonly Observation[];
  /** Whether the loss is known to be noisy. */
  noisy: boolean;
}

/** Subset of data: half are the nearest to the best, a quarter the latest, and the rest evenly from the others. */
function subsetOf(cube: Cube, all: readonly Observation[], best: Observation): readonly Observation[] {
  if (all.length <= MOST_SITES) return all;
  const quarter = MOST_SITES / 4;
  const near = cube.byDistance(all.slice(0, -quarter), best.site);
  const far = near.splice(2 * quarter);
  const spread = range(quarter).map((k) => far[Math.floor((k * far.length) / quarter)]);
  return [...near, ...spread, ...all.slice(-quarter)];
}

function requirementsOf(sample: readonly Observation[], tolerance: number): Requirement[] {
  const first = sample.find((one) => !hasFailed(one));
  const constraints = (kind: 'atMostZero' | 'zero', lower: number): Requirement[] =>
    range(first?.[kind]?.length ?? 0).map((j) => ({
      value: (one) => one[kind]?.[j] ?? NaN,
      lower,
      upper: tolerance,
      leastChance: 0,
    }));
  // Least-squares classification: failure is one more constraint, which is 1 or −1.
  const failure: Requirement = {
    value: (one) => (hasFailed(one) ? 1 : -1),
    lower: -Infinity,
    upper: 0,
    leastChance: LEAST_CHANCE_OF_SUCCESS,
  };
  return [
    ...constraints('atMostZero', -Infinity),
    ...constraints('zero', -tolerance),
    ...(sample.some(hasFailed) ? [failure] : []),
  ];
}

function modelOf(cube: Cube, from: readonly Observation[], value: Reading, noise: NoisePrior): Work<Regression> {
  return regress(
    cube,
    from.map(({ site }) => site),
    Float64Array.from(from, value),
    noise,
  );
}

export function lossModel(cube: Cube, sample: readonly Observation[], noise: NoisePrior): Work<Regression> {
  return modelOf(
    cube,
    sample.filter((one) => !hasFailed(one)),
    ({ f }) => f,
    noise,
  );
}

/** Some observation must have succeeded. */
export function* surrogateOf(
  { cube, tolerance }: BayesianProblem,
  all: readonly Observation[],
  noisy: boolean,
): Work<Surrogate> {
  const ranking = ranked(all, tolerance);
  const sample = subsetOf(cube, all, ranking.at(0) ?? (all.find((one) => !hasFailed(one)) as Observation));
  const limits: Limit[] = [];
  for (const requirement of requirementsOf(sample, tolerance)) {
    const known = sample.filter((one) => Number.isFinite(requirement.value(one)));
    if (known.length > 0)
      limits.push({ ...requirement, ...(yield* modelOf(cube, known, requirement.value, 'unknown')) });
  }
  const loss = yield* lossModel(cube, sample, noisy ? 'noisy' : 'unknown');
  return { loss, limits, ranking, contenders: ranking.filter((one) => isFeasible(one, tolerance)), sample, noisy };
}
