import { vector } from '../../../linalg/dense.js';
import { HESSIAN_UP_TO } from '../../derivatives/minimum.js';
import { Domain } from '../../domain.js';
import type { Setting } from '../../domain.js';
import { intercepted, sample, spelledOut, values } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import { lostInNoise } from '../../tolerance.js';
import type { Estimate, Tolerance } from '../../tolerance.js';
import { descend, descendAfresh, gains } from '../descent.js';
import type { SearchState, Origin } from '../descent.js';
import type { Examined } from '../examination.js';

/** Where, on the way back to the start's signs, to look for a ridge. */
const WAY_BACK = [0.05, 0.5, 1];

/**
 * A descent in the logarithms of the parameters' sizes, as statisticians reparametrise a model (Bates and Watts,
 * "Nonlinear Regression Analysis", 1988, section 3.4). A valley in which a product stays the same is straight there,
 * and no sign can change. A parameter that is 0 stays so.
 */
function* descendInLogarithms(setting: Setting, tolerance: Tolerance, start: Origin): Search<Estimate> {
  const { domain } = setting;
  const { n } = domain;
  const ratios = (i: number): number[] =>
    start.x[i] ? [domain.lower[i] / start.x[i], domain.upper[i] / start.x[i]] : [1];
  const bounds = [Math.min, Math.max].map((pick) => vector(n, (i) => Math.log(Math.max(0, pick(...ratios(i))))));
  const logarithms = new Domain(bounds[0], bounds[1], new Float64Array(n).fill(1), false);
  const pointAt = (u: Float64Array): Float64Array =>
    domain.moved(
      start.x,
      vector(n, (i) => start.x[i] * Math.expm1(u[i])),
    );

  const search = descend(
    { ...setting, domain: logarithms, differentiable: false },
    { ...start, x: new Float64Array(n) },
    tolerance,
  );
  const { x, f, noise } = (yield* intercepted(search, (points) => values(spelledOut(points).map(pointAt)))).at;
  return { x: pointAt(x), f, noise };
}

/** If a descent in logarithms from `start` gains on `earlier`, an ordinary one goes on from its end. */
function* tryLogarithms(
  earlier: SearchState,
  start: Origin,
  tolerance = earlier.tolerance,
): Search<SearchState | undefined> {
  const lower = yield* descendInLogarithms(earlier.setting, tolerance, start);
  return gains(earlier, lower) ? yield* descendAfresh(earlier, lower) : undefined;
}

/** Noise hides the slope along a bent valley from any straight probe. In logarithms, most such valleys are straight. */
export function* inLogarithms(candidate: Examined): Search<SearchState | undefined> {
  const { tolerance, at, seen } = candidate;
  return seen.narrow && !lostInNoise(at) ? yield* tryLogarithms(candidate, at, tolerance.patient()) : undefined;
}

/**
 * Users are seldom wrong about signs. If a parameter has changed its own by jumping a ridge, such as a pole at 0, this
 * looks for the minimum on the side that they meant.
 */
export function* restoreSigns(candidate: Examined): Search<SearchState | undefined> {
  const { setting, tolerance, start, at } = candidate;
  const { domain, confined } = setting;
  const back = vector(domain.n, (i) => (at.x[i] * (start.x[i] || 1) < 0 ? start.x[i] - at.x[i] : 0));
  if (confined || !back.some(Boolean) || tolerance.exact(at) || at.noise.size > 0 || domain.free.length > HESSIAN_UP_TO)
    return undefined;
  const way = yield* sample(WAY_BACK.map((t) => domain.moved(at.x, back, t)));
  const whole = way[way.length - 1];
  const convex = way.every(({ f }, j) => f - at.f <= WAY_BACK[j] * (whole.f - at.f) + tolerance.measurable(at));
  return convex ? undefined : yield* tryLogarithms(candidate, whole);
}
