import { unit } from '../../linalg/dense.js';
import { firstCurvatures, gradientOf } from '../derivatives/gradient.js';
import type { Parabola } from '../derivatives/line.js';
import { measureScaling } from '../derivatives/scaling.js';
import type { Setting } from '../domain.js';
import { bfgs } from '../methods/bfgs/index.js';
import { newton } from '../methods/newton/index.js';
import { trustRegion } from '../methods/trust-region/index.js';
import type { Sample, Search } from '../protocol.js';
import { NO_NOISE, Tolerance } from '../tolerance.js';
import type { Estimate, Noise } from '../tolerance.js';

/** A quadratic model has n²/2 terms and takes n⁶ operations to fit. Past this, it saves too little for that. */
export const MODEL_UP_TO = { smooth: 8, noisy: 24 };

/** Conjugate directions take n³ operations a step. Past this, only a limited memory is affordable. */
const DIRECTIONS_UP_TO = 100;

/** The first probes' distance, as a share of each parameter's size: wide enough for a model, should one be needed. */
export const FIRST_SHARE = { model: 0.1, difference: 1e-4 };

/** Where a descent has ended, with all that it learnt on the way. */
export interface SearchState {
  /** With the sizes that the parameters turned out to have. */
  setting: Setting;
  tolerance: Tolerance;
  at: Estimate;
}

/** A point to descend from, with its noise if that is known. */
export type Origin = Sample & { noise?: Noise };

/** The trust-region method, from a region that these differences span. Where it is too slow, Newton's takes over. */
export function* descendByModel(
  { setting, tolerance, at }: SearchState,
  parabolas: readonly Parabola[],
  known: readonly Sample[],
  goal?: number,
): Search<SearchState> {
  const axes = parabolas.map(({ line, step }) => line.move(step || line.reach * FIRST_SHARE.model));
  const end = yield* trustRegion(setting, tolerance, { ...at, axes }, known, goal);
  return {
    setting,
    tolerance,
    at: end.finished || end.noise.size > 0 ? end : yield* newton(setting, tolerance, end, undefined, goal),
  };
}

/** Goes downhill from a finite start, by the method that suits the problem, until it stops or has reached `goal`. */
export function* descend(
  given: Setting,
  { x, f, noise: known = NO_NOISE }: Origin,
  inherited?: Tolerance,
  goal?: number,
): Search<SearchState> {
  const start = { x, f, noise: known };
  const measuredFrom = (response: number): Tolerance =>
    inherited ?? new Tolerance(Math.max(given.reference ?? f, f + (response || Math.abs(f) || 1)));
  if (given.domain.free.length === 0) return { setting: given, tolerance: measuredFrom(0), at: start };
  if (given.differentiable) {
    const tolerance = measuredFrom(0);
    return { setting: given, tolerance, at: yield* bfgs(given, tolerance, start, undefined, goal) };
  }
  const share = FIRST_SHARE[given.domain.free.length <= MODEL_UP_TO.noisy || known.size > 0 ? 'model' : 'difference'];
  const { domain, noise, parabolas, response } = yield* measureScaling(given, start, share);
  const [setting, tolerance, at] = [{ ...given, domain }, measuredFrom(response), { x, f, noise }];
  if (domain.free.length <= MODEL_UP_TO[noise.size > 0 ? 'noisy' : 'smooth']) {
    return yield* descendByModel(
      { setting, tolerance, at },
      parabolas,
      parabolas.flatMap((found) => found.samples()),
      goal,
    );
  }
  if (noise.size > 0 || domain.free.length > DIRECTIONS_UP_TO) {
    return { setting, tolerance, at: yield* bfgs(setting, tolerance, at, parabolas, goal) };
  }
  const curvatures = firstCurvatures(domain, at, parabolas);
  const axes = domain.free.map((i) => unit(domain.n, i, curvatures[i] ** -0.5));
  return {
    setting,
    tolerance,
    at: yield* newton(setting, tolerance, { ...at, axes }, gradientOf(domain, parabolas), goal),
  };
}

/** The same as a new call would do: a parameter that has been moved takes its size from `start`. */
export function descendAfresh({ setting, tolerance, at }: SearchState, start: Origin): Search<SearchState> {
  const { domain } = setting;
  const typical = start.x.map((entry, i) => (entry === at.x[i] ? domain.typical[i] : Math.abs(entry) || 1));
  return descend({ ...setting, domain: domain.withTypical(typical) }, start, new Tolerance(tolerance.reference));
}

export const gains = ({ setting, tolerance, at }: SearchState, to: Sample): boolean =>
  tolerance.gains(setting.domain, at, to);

/** The later descent, if it shows that the earlier had not ended at a minimum. */
export const ifLower = (earlier: SearchState, later: SearchState): SearchState | undefined =>
  gains(earlier, later.at) ? later : undefined;
