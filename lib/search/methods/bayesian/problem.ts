import { compare, holds, isFeasible, violationOf } from '../../feasibility.js';
import type { Feasibility } from '../../feasibility.js';
import type { Sample } from '../../protocol.js';
import type { Cube } from './cube.js';

/** What the Bayesian method knows before any evaluation. Its points have the user's values, and not coordinates. */
export interface BayesianProblem extends Feasibility {
  cube: Cube;
  /** Whether the loss differs between evaluations of one point, if the user has said. */
  noisy?: boolean;
}

/** An evaluation, with the constraints that the loss returned. */
export interface Observation extends Sample {
  site: Float64Array;
  /** Whether it is in the space and meets the cheap constraints, so that it may be the best. */
  allowed: boolean;
}

/** Whether a loss or a constraint has come back that no model can take. */
export const hasFailed = (sample: Sample): boolean => !Number.isFinite(sample.f) || violationOf(sample) === Infinity;

/** By how much a point breaks the cheap constraints. An inequality has no tolerance, since the loss may depend on it. */
export function cheapViolation({ cheap, tolerance }: BayesianProblem, x: Float64Array): number {
  if (!cheap) return 0;
  const values = cheap(x);
  return holds(values.atMostZero) && violationOf(values) <= tolerance ? 0 : violationOf(values);
}

export function observe(problem: BayesianProblem, sample: Sample): Observation {
  const { cube, cheap, tolerance } = problem;
  const allowed = cube.contains(sample.x) && isFeasible({ f: 0, ...cheap?.(sample.x) }, tolerance);
  return { ...sample, site: cube.siteOf(sample.x), allowed };
}

/** Those that may be the best, from the best to the worst by their own values. */
export const ranked = (observations: readonly Observation[], tolerance: number): Observation[] =>
  observations.filter((one) => one.allowed && !hasFailed(one)).sort((a, b) => compare(a, b, tolerance));
