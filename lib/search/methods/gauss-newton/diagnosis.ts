// What can be said of the point where the method has stopped.
import { addScaled, range, scaled } from '../../../linalg/dense.js';
import { safeNorm, triangularFactor } from '../../../linalg/qr.js';
import type { Linearization } from '../../../statistics/uncertainty.js';
import type { Search } from '../../protocol.js';
import { GAIN } from './gauss-newton.js';
import type { GaussNewton } from './gauss-newton.js';
import { Model } from './model.js';
import { evaluate, isUsable } from './problem.js';

/** A gain within this many tolerances could be due to the errors of the differences. */
const MARGIN = 100;

/** A Jacobian is wrong if its slope is off by this share, and by more than so many times the noise. */
const MISMATCH = { share: 1e-3, noise: 20 };

/** The columns' errors are raised by this factor at a time, at most so often. */
const DISCOUNT = { factor: 3, most: 40 };

/** Whether the residuals are 0, as far as can be told. */
export const isExact = (method: GaussNewton, share = GAIN.final): boolean =>
  method.center.f <= MARGIN * method.tolerance(share);

/**
 * Whether the slope is 0, as far as can be told. Within a distance at which curvature cannot yet matter, the model must
 * promise little. At a kink, a jump or an edge it still promises much.
 */
export function isStationary(method: GaussNewton): boolean {
  if (isExact(method)) return true;
  const { center, jacobian, model } = method;
  const tolerance = method.tolerance(GAIN.fine);
  const curvature = jacobian.magnitude(center) * Math.sqrt(center.f);
  const step = model.step(Math.sqrt(tolerance / curvature));
  return step.gain <= MARGIN * tolerance || method.vanishes(step);
}

/** Whether the residuals change along a random direction as the Jacobian says. */
export function* jacobianMatches({ problem, center, jacobian, noise }: GaussNewton): Search<boolean> {
  const level = noise.level(center);
  const move = jacobian.randomMove(center, Math.cbrt(level / jacobian.magnitude(center) || Number.EPSILON));
  const line = [1, 2].map((t) => problem.domain.moved(center.x, move, t));
  const points = yield* evaluate(problem, line);
  if (!points.every(isUsable)) return true;
  const [near, far] = points.map((point) => jacobian.defect(center, point));
  // What curvature adds grows fourfold from one to the other, and what a wrong slope adds grows twofold.
  const [slope, bend] = [addScaled(scaled(near, 2), -0.5, far), addScaled(far.slice(), -2, near)];
  return safeNorm(slope) <= MISMATCH.noise * level + safeNorm(bend) + MISMATCH.share * safeNorm(jacobian.times(move));
}

/**
 * Raises the columns' errors until the full Gauss-Newton step promises no more than noise explains. At a minimum, a
 * direction that promises more is an artefact of the differences, and must not give a parameter a finite error.
 */
export function discountFalsePromises(method: GaussNewton): void {
  const { problem, center, jacobian, noise } = method;
  const byChance = (center.f * problem.domain.free.length) / center.residuals.length + (2 * noise.level(center)) ** 2;
  const explained = method.isNoisy ? byChance : Math.max(GAIN.secant * center.f, MARGIN * method.tolerance());
  for (let k = 0; k < DISCOUNT.most && new Model(problem, center, jacobian).step(Infinity).gain > explained; k++) {
    jacobian.errors.set(scaled(jacobian.errors, DISCOUNT.factor));
  }
}

/** The fit as it looks near the center. */
export function linearize({ problem, center, jacobian, isNoisy }: GaussNewton): Linearization {
  const { columns, errors } = jacobian;
  const { n, free } = problem.domain;
  // Errors from noise are independent, and so move a singular value √n times less than they could at worst.
  const independence = isNoisy ? Math.sqrt(free.length) : 1;
  return {
    factor: triangularFactor(columns),
    accuracy: errors.map((error, j) => error / safeNorm(columns[j]) / independence),
    rows: center.residuals.length,
    squares: center.f,
    fixed: range(n).filter((j) => !free.includes(j)),
  };
}
