// Descents under constraints, and the test for a minimum there.
import { difference, vector } from '../../linalg/dense.js';
import type { Best } from '../best.js';
import type { Setting } from '../domain.js';
import { isFeasible, violationOf } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import { admit } from '../methods/sqp/cheap.js';
import { sqp } from '../methods/sqp/index.js';
import type { SqpResult } from '../methods/sqp/index.js';
import type { SqpSetting } from '../methods/sqp/problem.js';
import { sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { Resumable } from '../resumable.js';
import { NO_NOISE } from '../tolerance.js';
import type { Noise } from '../tolerance.js';
import type { Tested } from './remedies/gradient.js';

export type ConstrainedSetting = Setting & Feasibility;

/** Where a descent has ended, with the setting in which to go on. */
export interface ConstrainedEnd extends SqpResult {
  setting: ConstrainedSetting;
}

/** How far from an answer the descent that checks it begins, relative to the parameters' sizes. */
export const DISPLACEMENT = 0.1;

/** Two descents agree if their losses differ by this share of what the displacement changed. */
export const AGREEMENT = 1e-6;

/** A parameter that ends below this share of its start was differenced too coarsely. */
export const SHRUNK = 1e-3;

/** An infeasible point is clearly better than another if it has less than this share of its violation. */
const LESS_VIOLATION = 0.99;

export const shrunkAt = ({ domain }: Setting, x: Float64Array): number[] =>
  domain.free.filter((i) => Math.abs(x[i]) < SHRUNK * domain.size(x, i));

export const distance = ({ domain }: Setting, from: Sample, to: Sample): number =>
  domain.extent(from.x, difference(to.x, from.x));

/** Whether `a` is better than `b` by more than `margin` in the loss, or clearly in the violation. */
export function beats({ tolerance }: Feasibility, a: Sample, b: Sample, margin = 0): boolean {
  if (isFeasible(b, tolerance)) return isFeasible(a, tolerance) && a.f < b.f - margin;
  return isFeasible(a, tolerance) || violationOf(a) < LESS_VIOLATION * violationOf(b);
}

/** One run of SQP. The best point that it passed stands in for its end if only that one is feasible. */
export function* descendOnce(
  setting: ConstrainedSetting,
  start: Sample,
  changes?: Partial<SqpSetting>,
): Search<ConstrainedEnd> {
  const search = new Resumable(sqp({ ...setting, ...changes }, start), start, setting.tolerance);
  const found = yield* search.finish();
  const [passed, ended] = [search.best, found.at].map((point) => isFeasible(point, setting.tolerance));
  return { ...found, setting, at: passed && !ended ? search.best : found.at };
}

/** One more run, whose end replaces `found` unless that is better. */
export function* retry(found: ConstrainedEnd, changes: Partial<SqpSetting>, from = found.at): Search<ConstrainedEnd> {
  const again = yield* descendOnce(found.setting, from, changes);
  return beats(found.setting, found.at, again.at) ? found : again;
}

/** SQP, and once more with finer differences if a parameter has shrunk. */
export function* descendConstrained(setting: ConstrainedSetting, start: Sample): Search<ConstrainedEnd> {
  const found = yield* descendOnce(setting, start);
  const { x } = found.at;
  const shrunk = found.unbounded ? [] : shrunkAt(setting, x).filter((i) => x[i] !== 0);
  const typical = setting.domain.typical.map((size, i) => (shrunk.includes(i) ? Math.abs(x[i]) : size));
  return shrunk.length > 0 ? yield* retry(found, { domain: setting.domain.withTypical(typical) }) : found;
}

/** A random move of about this share of each parameter's size, which turns back from a bound. */
export function displacement({ domain, random }: Setting, x: Float64Array, share: number): Float64Array {
  return vector(domain.n, (i) => {
    const step = share * domain.size(x, i) * random.sign() * (0.5 + random.uniform() / 2);
    return x[i] + step < domain.lower[i] || x[i] + step > domain.upper[i] ? -step : step;
  });
}

/** A point about this share of the parameters' sizes away, within the cheap inequalities. */
export function* displaced(setting: ConstrainedSetting, { x }: Sample, share: number): Search<Sample> {
  const aim = setting.domain.moved(x, displacement(setting, x, share));
  return (yield* sample([admit(setting, aim) ?? aim]))[0];
}

/** What a search under constraints remembers from one descent to the next. */
export interface ConstrainedHistory {
  start: Sample;
  best: Best;
  /** Whether the parameters' sizes have been corrected. */
  resized: boolean;
}

export interface ConstrainedCandidate extends ConstrainedEnd, Omit<Tested<ConstrainedEnd>, keyof ConstrainedEnd> {
  readonly history: ConstrainedHistory;
  readonly feasible: boolean;
  /** The end of the second descent, unless the loss was not finite at its start. */
  readonly second?: ConstrainedEnd;
  /** Whether that is as good as the first, and no better. */
  readonly confirmed: boolean;
  /** `end`, if it is clearly better. */
  readonly ifBetter: (end: ConstrainedEnd) => ConstrainedEnd | undefined;
  /** What the remedies have found out. */
  undetermined: number[];
  noise: Noise;
  /** The loss without its noise. */
  level: number;
}

/**
 * An answer stands only if a second descent, from a point nearby, comes back to it. One that ends lower has left a saddle,
 * and one that ends higher shows that fine differences cannot be trusted.
 */
export function* examineConstrained(end: ConstrainedEnd, history: ConstrainedHistory): Search<ConstrainedCandidate> {
  const { setting, at } = end;
  const from = yield* displaced(setting, at, DISPLACEMENT);
  const second = from.f < Infinity ? yield* descendConstrained(setting, from) : undefined;
  const margin = (second ? AGREEMENT * Math.abs(from.f - at.f) : 0) + 100 * setting.domain.epsilon * Math.abs(at.f);
  const ifBetter = (other: ConstrainedEnd): ConstrainedEnd | undefined =>
    beats(setting, other.at, at, margin) ? other : undefined;
  const failed = !second || beats(setting, at, second.at, margin);
  return {
    ...end,
    history,
    start: history.start,
    feasible: isFeasible(at, setting.tolerance),
    second,
    margin,
    failed,
    smooth: !failed,
    confirmed: !failed && !ifBetter(second),
    undetermined: [],
    noise: NO_NOISE,
    level: at.f,
    ifBetter,
    resume: (changes) => descendConstrained({ ...setting, ...changes }, at),
    *restart(start) {
      return ifBetter(yield* descendConstrained(setting, start));
    },
  };
}
