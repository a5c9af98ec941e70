// What can be said of the point where the method has stopped.
import { factorOf } from '../../../kernels/factorizations.js';
import { addScaled, range, scaled } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import type { FactoredFit } from '../../../statistics/uncertainty.js';
import { mapPaced } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import type { Search } from '../../protocol.js';
import { GAIN } from './gauss-newton.js';
import type { GaussNewton } from './gauss-newton.js';
import { ResidualModel } from './model.js';
import { evaluate, isUsable } from './problem.js';

/** A gain within this many tolerances could be due to the errors of the differences. */
const MARGIN = 100;

/** A Jacobian is wrong if its slope is off by this share, and by more than so many times the noise. */
const MISMATCH = { share: 1e-3, noise: 20 };

/** At a smooth minimum the offset is below this many standard errors, and a column's error below this share. */
const SMOOTH = { offset: 1e-3, error: 1e-5 };

/** The columns' errors are raised by this factor at a time, at most so often. */
const DISCOUNT = { factor: 3, most: 40 };

/** Whether the residuals are 0, as far as can be told. */
export const isExact = (method: GaussNewton, share = GAIN.final): boolean =>
  method.center.f <= MARGIN * method.tolerance(share);

/** What the whole Gauss-Newton step promises, in the directions that are clear of the Jacobian's errors. */
function* fullGain({ problem, center, jacobian }: GaussNewton): Work<number> {
  return (yield* (yield* ResidualModel.of(problem, center, jacobian)).step(Infinity)).gain;
}

/**
 * Whether the slope is 0, as far as can be told. Within a distance at which curvature cannot yet matter, the model must
 * promise little. At a kink, a jump or an edge it still promises much.
 */
export function* isStationary(method: GaussNewton): Work<boolean> {
  if (isExact(method)) return true;
  const { center, jacobian } = method;
  const tolerance = method.tolerance(GAIN.fine);
  const curvature = jacobian.magnitude(center) * Math.sqrt(center.f);
  const step = yield* (yield* method.model()).step(Math.sqrt(tolerance / curvature));
  return step.gain <= MARGIN * tolerance || method.vanishes(step);
}

/**
 * The coordinates in which a stationary point may yet be a slight kink. Beside one, the whole Gauss-Newton step is not
 * negligible (Bates and Watts's relative offset, 1981). Across one, no interval gives an accurate difference.
 */
export function* possibleKinks(method: GaussNewton): Work<readonly number[]> {
  const { problem, center, jacobian, isNoisy } = method;
  const { free } = problem.domain;
  if (isNoisy || isExact(method)) return [];
  if ((yield* fullGain(method)) > (SMOOTH.offset ** 2 * center.f) / center.residuals.length) return free;
  return free.filter((j) => !(jacobian.errors[j] < SMOOTH.error * jacobian.lengths[j]));
}

/** Whether the residuals change along a random direction as the Jacobian says. */
export function* jacobianMatches({ problem, center, jacobian, noise }: GaussNewton): Search<boolean> {
  const level = noise.level(center);
  const move = jacobian.randomMove(center, Math.cbrt(level / jacobian.magnitude(center) || Number.EPSILON));
  const line = [1, 2].map((t) => problem.domain.moved(center.x, move, t));
  const points = yield* evaluate(problem, line);
  if (!points.every(isUsable)) return true;
  const [near, far] = [yield* jacobian.defect(center, points[0]), yield* jacobian.defect(center, points[1])];
  // What curvature adds grows fourfold from one to the other, and what a wrong slope adds grows twofold.
  const [slope, bend] = [addScaled(scaled(near, 2), -0.5, far), addScaled(far.slice(), -2, near)];
  return (
    safeNorm(slope) <= MISMATCH.noise * level + safeNorm(bend) + MISMATCH.share * safeNorm(yield* jacobian.times(move))
  );
}

/**
 * Raises the columns' errors until the full Gauss-Newton step promises no more than noise explains. At a minimum, a
 * direction that promises more is an artefact of the differences, and must not give a parameter a finite error.
 */
export function* discountFalsePromises(method: GaussNewton): Work<void> {
  const { problem, center, jacobian, noise } = method;
  const byChance = (center.f * problem.domain.free.length) / center.residuals.length + (2 * noise.level(center)) ** 2;
  const explained = method.isNoisy ? byChance : Math.max(GAIN.secant * center.f, MARGIN * method.tolerance());
  for (let k = 0; k < DISCOUNT.most && (yield* fullGain(method)) > explained; k++) {
    jacobian.errors.set(scaled(jacobian.errors, DISCOUNT.factor));
  }
}

/** The fit as it looks near the center, with the Jacobian's rows times some weights. */
export function* linearize(
  { problem, center, jacobian, isNoisy }: GaussNewton,
  weights?: Float64Array,
): Work<FactoredFit & { accuracy: Float64Array }> {
  const { lengths, errors } = jacobian;
  const columns = weights
    ? yield* mapPaced(jacobian.columns, weights.length, (column) => column.map((entry, i) => entry * weights[i]))
    : jacobian.columns;
  const { n, free } = problem.domain;
  // Errors from noise are independent, and so move a singular value √n times less than they could at worst.
  const independence = isNoisy ? Math.sqrt(free.length) : 1;
  return {
    factor: yield* factorOf(columns),
    accuracy: errors.map((error, j) => error / lengths[j] / independence),
    rows: center.residuals.length,
    squares: center.f,
    fixed: range(n).filter((j) => !free.includes(j)),
  };
}
