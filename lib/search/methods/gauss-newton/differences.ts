import { clamp, combination, difference, divided } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import type { Domain } from '../../domain.js';
import type { Search } from '../../protocol.js';
import { evaluate, isUsable } from './problem.js';
import type { ResidualSample, ResidualSetting } from './problem.js';

/** The residuals' derivative by one coordinate. */
export interface JacobianColumn {
  slope: Float64Array;
  /** The likely length of its error. */
  error: number;
  /** How far the coordinate can move before the slope has changed by its own size, if that was measured. */
  reach?: number;
  /** Whether no bend showed, so that the reach may be much longer. */
  straight?: boolean;
  /** The points that it was taken from. */
  probes: ResidualSample[];
}

/** Each try at an interval may change it by this factor, and there are so many tries. */
const RETRY = { factor: 100, most: 5 };

/** An interval within this factor of the best one is as good. */
const NEAR_ENOUGH = 1.5;

/** The relative errors above which a slope counts as 0, and below which its points also show the reach. */
const ERROR = { useless: 0.5, showsReach: 0.3 };

/** Where no bend shows, the next interval aims this far below the wanted error, so that one more try is enough. */
const HEADROOM = 3;

/** A bend shows if it is this many times its noise. */
const VISIBLE = 2;

function shifted(domain: Domain, x: Float64Array, j: number, offset: number): Float64Array {
  return x.with(j, domain.shifted(j, x[j], offset));
}

/** An interval of at least a few units in the last place. */
const resolvable = (domain: Domain, x: number, h: number): number =>
  Math.max(h, 4 * domain.epsilon * Math.abs(x), 1e-300);

/** Where a forward difference probes: away from 0, unless a bound is in the way. */
function forwardProbe(domain: Domain, x: Float64Array, j: number, interval: number): Float64Array {
  const h = resolvable(domain, x[j], interval);
  const [above, below] = [domain.upper[j] - x[j], x[j] - domain.lower[j]];
  const up = Math.min(above, below) >= h ? x[j] >= 0 : above > below;
  return shifted(domain, x, j, up ? h : -h);
}

/** The points of a Jacobian by forward differences. */
export const forwardProbes = (domain: Domain, x: Float64Array, intervals: Float64Array): Float64Array[] =>
  domain.free.map((j) => forwardProbe(domain, x, j, intervals[j]));

/** A forward difference. Where the residuals are not finite it tries the other side, and then closer in. */
export function* forwardDifference(
  problem: ResidualSetting,
  center: ResidualSample,
  j: number,
  h: number,
  noise: number,
): Search<JacobianColumn> {
  const { domain } = problem;
  let x = forwardProbe(domain, center.x, j, h);
  for (let tries = 0; tries < RETRY.most; tries++) {
    const [probe] = yield* evaluate(problem, [x]);
    const offset = x[j] - center.x[j];
    if (isUsable(probe) && offset !== 0) {
      const slope = divided(difference(probe.residuals, center.residuals), offset);
      return { slope, error: (Math.SQRT2 * noise) / Math.abs(offset), probes: [probe] };
    }
    x = shifted(domain, center.x, j, tries % 2 === 0 ? -offset || h : -offset / RETRY.factor);
  }
  return { slope: new Float64Array(center.residuals.length), error: 0, probes: [] };
}

/** Two offsets for a difference of the second order: one on each side, or both away from a bound or a `wall` of NaN. */
function offsets(domain: Domain, x: number, j: number, h: number, wall?: number): number[] {
  const above = wall === 1 ? 0 : domain.upper[j] - x;
  const below = wall === -1 ? 0 : x - domain.lower[j];
  if (Math.min(above, below) >= h) return [h, -h];
  const far = above > below ? Math.min(2 * h, above) : -Math.min(2 * h, below);
  return [far / 2, far];
}

/** The parabola through three points, with the relative errors of its slope from noise and from truncation. */
function parabola(center: ResidualSample, probes: ResidualSample[], j: number, noise: number) {
  const [a, b] = probes.map(({ x }) => x[j] - center.x[j]);
  const [toA, toB] = probes.map(({ residuals }) => difference(residuals, center.residuals));
  const combined = (p: number, q: number) => ({
    entries: combination([toA, toB], [p, q]),
    noise: noise * Math.hypot(p, q, p + q),
  });
  const first = combined(b / (b - a) / a, a / (a - b) / b);
  // The second derivative, times a.
  const second = combined(2 / (a - b), (2 * a) / (b - a) / b);
  const [size, bend] = [safeNorm(first.entries), safeNorm(second.entries)];
  const reach = (Math.abs(a) * size) / Math.max(bend, second.noise);
  const straight = bend <= VISIBLE * second.noise;
  const visible = straight ? 0 : (bend / size) ** 2;
  return {
    slope: first.entries,
    size,
    reach,
    straight,
    fromNoise: first.noise / size,
    fromTruncation: (Math.abs(b / a) * visible) / 6,
  };
}

/**
 * A difference of the second order. Its three points show how much of its error is noise and how much truncation, and
 * the interval moves towards their balance until the relative error is `wanted` (after Gill, Murray, Saunders and
 * Wright, "Computing Forward-Difference Intervals for Numerical Optimization", 1983).
 */
export function* centralDifference(
  problem: ResidualSetting,
  center: ResidualSample,
  j: number,
  { interval, noise, wanted }: { interval: number; noise: number; wanted: number },
): Search<JacobianColumn> {
  const { domain } = problem;
  const from = center.x[j];
  const best: JacobianColumn = { slope: new Float64Array(center.residuals.length), error: 0, probes: [] };
  let [h, least, wall] = [interval, ERROR.useless, undefined as number | undefined];
  let [tooShort, tooLong] = [0, Infinity];
  for (let tries = 0; tries < RETRY.most; tries++) {
    h = Math.min(resolvable(domain, from, h), domain.span(j) / 2);
    const points = offsets(domain, from, j, h, wall).map((offset) => shifted(domain, center.x, j, offset));
    const probes = yield* evaluate(problem, points);
    const failed = probes.filter((probe) => !isUsable(probe));
    best.probes.push(...probes);
    if (failed.length === 1 && wall === undefined) {
      wall = Math.sign(failed[0].x[j] - from);
      continue;
    }
    let factor = 1 / RETRY.factor;
    if (failed.length === 0) {
      const { slope, size, reach, straight, fromNoise, fromTruncation } = parabola(center, probes, j, noise);
      const error = fromNoise + fromTruncation;
      if (error < least) {
        least = error;
        Object.assign(best, {
          slope,
          error: error * size,
          reach: error < ERROR.showsReach ? reach : undefined,
          straight,
        });
      }
      factor =
        size > 0
          ? Math.min(Math.cbrt(fromNoise / fromTruncation / 2), (HEADROOM * fromNoise) / wanted)
          : RETRY.factor ** (straight ? 1 : -1);
      if (error <= wanted || Math.abs(Math.log(factor)) < Math.log(NEAR_ENOUGH)) break;
    } else wall = undefined;
    if (factor > 1) tooShort = h;
    else tooLong = h;
    h *= clamp(factor, RETRY.factor ** -2, RETRY.factor);
    if (!(h > tooShort && h < tooLong)) h = Math.sqrt(tooShort) * Math.sqrt(tooLong);
  }
  return best;
}
