import { vector } from '../../linalg/dense.js';
import { Domain } from '../domain.js';
import { intercepted, spelledOut, values } from '../protocol.js';
import type { Search } from '../protocol.js';
import type { Estimate } from '../tolerance.js';
import { descend } from './descent.js';
import type { Descent, Origin } from './descent.js';

/**
 * A descent in the logarithms of the parameters' sizes, as statisticians reparametrise a model (Bates and Watts,
 * "Nonlinear Regression Analysis", 1988, section 3.4). A valley in which a product stays the same is straight there,
 * and no sign can change. A parameter that is 0 stays so.
 */
export function* descendInLogarithms({ setting, tolerance }: Descent, start: Origin): Search<Estimate> {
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
