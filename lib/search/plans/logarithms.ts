import { vector } from '../../linalg/dense.js';
import { Domain } from '../domain.js';
import type { Setting } from '../domain.js';
import { intercepted, spelledOut, values } from '../protocol.js';
import type { Search } from '../protocol.js';
import type { Estimate, Tolerance } from '../tolerance.js';
import { descend, descendAfresh, gains } from './descent.js';
import type { Descent, Origin } from './descent.js';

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
export function* tryLogarithms(
  earlier: Descent,
  start: Origin,
  tolerance = earlier.tolerance,
): Search<Descent | undefined> {
  const lower = yield* descendInLogarithms(earlier.setting, tolerance, start);
  return gains(earlier, lower) ? yield* descendAfresh(earlier, lower) : undefined;
}
