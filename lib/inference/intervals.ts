// Every parameter's profile interval, for a fit that has ended.
import * as check from '../arguments/checks.js';
import { describe, wrongType } from '../arguments/errors.js';
import { hinted, parseOptions } from '../arguments/options.js';
import { notFitted } from '../fitting/problem.js';
import type { Refittable } from '../fitting/problem.js';
import type { ScaledLoss } from '../fitting/robust.js';
import { isLevelOf } from '../formula/groups.js';
import { range, scaled } from '../linalg/dense.js';
import { inGroups } from '../search/methods/discrete/grid.js';
import { together } from '../search/protocol.js';
import type { Search } from '../search/protocol.js';
import { runOptions } from '../search/run/options.js';
import { Stopped } from '../search/run/termination.js';
import type { Warning } from '../search/run/types.js';
import { warningsOf } from '../search/run/warnings.js';
import type { Space } from '../search/space/space.js';
import { reachOf } from '../statistics/propagation.js';
import type { Interval, Uncertainty } from '../statistics/uncertainty.js';
import { Profile, unlimited } from './profile.js';
import type { Limit, ProfileEnd } from './profile.js';

/** The options of `profile`. */
export interface ProfileOptions<Key = number> {
  /** The parameters to profile. The default is all of them. A grouped one's name stands for all its levels. */
  parameters?: readonly Key[];
  /** The most milliseconds. Limits that are not found by then are NaN. */
  maxTime?: number;
  /** Ends it in the same way. */
  signal?: AbortSignal;
}

/** A profile interval. `ends` is not among its keys, so it compares and prints as a plain pair. */
export type ProfileInterval = Interval & { readonly ends: [lower: ProfileEnd, upper: ProfileEnd] };

/** Sets a fit's problem up again, and runs a search on it. `open` gives a problem for each of `width` searches at once. */
export type Reopen = (
  limits: Pick<ProfileOptions, 'maxTime' | 'signal'>,
  search: (open: () => Refittable, width: number) => Search<void>,
) => Promise<void>;

/** A fit that has ended, in the user's values. */
export interface FinishedFit {
  space: Space;
  x: Float64Array;
  f: number;
  /** How far rounding or noise may move the cost. */
  noise?: number;
  fixed: readonly number[];
  uncertainty?: Uncertainty;
  robust?: ScaledLoss;
  /** The result's own list. */
  warnings: Warning<number | string, unknown>[];
  reopen: Reopen;
}

/** A minimum is another if it is lower by this share of the dispersion, which a move of 3% of an error would make up. */
const LOWER = 1e-3;

/** A rise within so many errors of the cost cannot be traced, so the linear limit stands. */
const MEASURABLE = 4;

const profileOptions = { parameters: check.anything, maxTime: runOptions.maxTime, signal: check.signal };

function chosen({ space, x }: FinishedFit, given: unknown): number[] {
  const keys = range(x.length).map((j) => space.key(j));
  if (given === undefined) return range(x.length);
  if (!Array.isArray(given)) throw wrongType('parameters', 'a list of parameters', given);
  const places = new Map<unknown, number>(keys.map((key, j) => [key, j]));
  return given.flatMap((key: unknown) => {
    const found = places.get(key) ?? range(x.length).filter((j) => isLevelOf(String(key), String(keys[j])));
    if (typeof found === 'number' || found.length > 0) return found;
    throw new TypeError(`the fit has no parameter ${describe(key)}${hinted(String(key), keys.map(String))}`);
  });
}

/** The rise of the cost at one standard error. A robust loss bends less than a square (Schrader and Hettmansperger, 1980). */
function* dispersionOf(problem: Refittable, x: Float64Array, { deviation }: Uncertainty): Search<number> {
  const { robust } = problem;
  if (!robust) return deviation ** 2;
  const residuals = yield* problem.residuals(x);
  return (deviation ** 2 * residuals.reduce((sum, residual) => sum + robust.curvature(residual), 0)) / residuals.length;
}

/** Finds the limits of some parameters, and writes each down as it comes. */
class Profiles {
  readonly limits: Interval[];
  readonly ends: ProfileInterval['ends'][];

  constructor(readonly fit: FinishedFit) {
    const fixed = new Set(fit.fixed);
    this.limits = Array.from(fit.x, (value, j) => (fixed.has(j) ? [value, value] : [NaN, NaN]));
    this.ends = Array.from(fit.x, (_, j) => (fixed.has(j) ? ['bound', 'bound'] : ['unknown', 'unknown']));
  }

  /** Lets go of the parameter at a point, which may lie in a lower valley than the fit. */
  *#seekLower(problem: Refittable, j: number, start: Float64Array, level: number): Search<void> {
    const { warnings } = this.fit;
    const { x, f, costError } = yield* problem.refit(start, { rough: true });
    if (!(f + costError < level) || warnings.some(({ code }) => code === 'lowerMinimum')) return;
    const detail = `The sum there is ${Number(f.toPrecision(4))}.`;
    warnings.push(...warningsOf([{ code: 'lowerMinimum', coordinates: [j], other: x, detail }], problem.space));
  }

  *#limit(problem: Refittable, uncertainty: Uncertainty, reach: number, j: number, side: number): Search<Limit> {
    const { space, domain } = problem;
    const { fit } = this;
    const [x, noise] = [space.inward(fit.x), MEASURABLE * (fit.noise ?? 0)];
    const dispersion = yield* dispersionOf(problem, x, uncertainty);
    const rise = reach ** 2 * dispersion;
    // With no scatter to judge by, nothing is ruled out.
    if (!(rise < Infinity)) return unlimited((side < 0 ? domain.lower : domain.upper)[j]);

    const isDetermined = uncertainty.stderr[j] < Infinity;
    const distance = isDetermined ? reach * uncertainty.stderr[j] : Math.abs(fit.x[j]) || 1;
    const move = scaled(uncertainty.profile(j), side * distance).map((entry, i) => entry / space.stretch(fit.x, i));
    if ((isDetermined && rise <= noise) || x[j] + move[j] === x[j]) {
      return { at: domain.shifted(j, x[j], move[j]), end: 'crossing' };
    }

    const profile = new Profile(problem, { x, f: fit.f }, j, rise || Number.MIN_VALUE, move);
    const limit = yield* profile.limit();
    const level = fit.f - LOWER * dispersion - noise;
    if (profile.lowest.f < level) yield* this.#seekLower(problem, j, profile.lowest.x, level);
    else if (limit.end === 'crossing') yield* this.#seekLower(problem, j, profile.farthest, level);
    return limit;
  }

  *#side(problem: Refittable, uncertainty: Uncertainty, reach: number, j: number, side: number): Search<void> {
    const { space } = problem;
    problem.robust = this.fit.robust;
    const { at, end } = yield* this.#limit(problem, uncertainty, reach, j, side);
    const value = Number.isFinite(at) ? space.outward(this.fit.x.with(j, at))[j] : at;
    const k = side < 0 ? 0 : 1;
    this.limits[j][k] = space.isLogarithm(j) ? Math.max(value, 0) : value;
    this.ends[j][k] = end;
  }

  *search(
    uncertainty: Uncertainty,
    reach: number,
    wanted: number[],
    open: () => Refittable,
    width: number,
  ): Search<void> {
    const fixed = new Set(notFitted(open()));
    const sides = wanted.filter((j) => !fixed.has(j)).flatMap((j) => [-1, 1].map((side) => [j, side]));
    for (const group of inGroups(sides, width)) {
      yield* together(group.map(([j, side]) => this.#side(open(), uncertainty, reach, j, side)));
    }
  }
}

export async function profileIntervals(
  fit: FinishedFit,
  level: unknown = 0.95,
  options?: unknown,
): Promise<ProfileInterval[]> {
  const { uncertainty } = fit;
  const reach = reachOf(uncertainty, level);
  const { parameters, ...limits } = parseOptions(profileOptions, options);
  const [wanted, profiles] = [chosen(fit, parameters), new Profiles(fit)];
  try {
    if (uncertainty)
      await fit.reopen(limits, (open, width) => profiles.search(uncertainty, reach, wanted, open, width));
  } catch (thrown) {
    if (!(thrown instanceof Stopped)) throw thrown;
  }
  return profiles.limits.map(
    (pair, j) => Object.defineProperty(pair, 'ends', { value: profiles.ends[j] }) as ProfileInterval,
  );
}
