// M-estimation. A robust fit minimises Σ c²·ρ((r/c)²) for a scale c, with ρ as SciPy defines it.
import { oneOf } from '../arguments/checks.js';
import { gradient } from '../formula/derivatives.js';
import { apply, asFunction, over, parameter, substituted, times } from '../formula/expression.js';
import type { Expression, Operand } from '../formula/expression.js';
import { parseExpression } from '../formula/formula.js';
import { median } from '../linalg/dense.js';
import { NORMAL_MEDIAN } from '../search/derivatives/noise.js';
import type { Robust } from '../search/methods/gauss-newton/problem.js';

/** A loss that gives less weight to large residuals than their squares do. */
export type RobustLoss = 'huber' | 'softL1' | 'cauchy';

export const ROBUST_LOSSES: readonly RobustLoss[] = ['huber', 'softL1', 'cauchy'];

export const robustLoss = oneOf(...ROBUST_LOSSES);

/**
 * Each ρ is a formula, which the addon compiles and from which the rest is derived. `tuning` is the scale, in standard
 * deviations, at which a fit is 95% as efficient as least squares on normal errors.
 */
const LOSSES: Record<RobustLoss, { rho: string; tuning: number }> = {
  huber: { rho: 'min(z, 1) + 2*(sqrt(max(1, z)) - 1)', tuning: 1.345 },
  softL1: { rho: '2*z/(sqrt(1 + z) + 1)', tuning: 1.287 },
  cauchy: { rho: 'log1p(z)', tuning: 2.385 },
};

/** ρ and its first two derivatives, in the parameter z. */
function derivativesOf(loss: RobustLoss): Expression[] {
  const rho = parseExpression(LOSSES[loss].rho, { z: parameter('z') });
  const [slope] = gradient(rho, ['z']);
  return [rho, slope, ...gradient(slope, ['z'])];
}

const compiled: Partial<Record<RobustLoss, ((z: number) => number)[]>> = {};

const squaredOver = (residual: Expression, scale: Operand): Expression => apply('pow', over(residual, scale), 2);

/** The residual, shrunk so that its square is its loss. A solver of plain least squares then minimises the cost. */
export function shrunk(loss: RobustLoss, residual: Expression, scale: Operand): Expression {
  // Below this ρ(z)/z is 1, and at 0 it would be 0/0.
  const z = apply('max', squaredOver(residual, scale), Number.EPSILON);
  return parseExpression(`r*sqrt((${LOSSES[loss].rho})/z)`, { r: residual, z });
}

/** Half the second and half the first derivative of a residual's loss, as formulas. */
export function curvatureAndInfluence(loss: RobustLoss, residual: Expression, scale: Operand): Expression[] {
  const z = squaredOver(residual, scale);
  const [, slope, bend] = derivativesOf(loss).map((term) => substituted(term, () => z));
  return [apply('add', slope, times(2, times(z, bend))), times(slope, residual)];
}

/** The sums over some residuals of their curvatures, of the squares of those, and of the squares of their influences. */
export interface RobustSums {
  count: number;
  curvature: number;
  curvatureSquared: number;
  influenceSquared: number;
}

/**
 * What stands for the sum of squares in the covariance, beside the Jacobian without robust weights (Huber, Robust
 * Statistics, 1981, section 7.6). Outliers do not inflate it.
 */
export function effectiveSquares(sums: RobustSums, parameters: number): number {
  const { count } = sums;
  const [mean, meanSquare] = [sums.curvature / count, sums.curvatureSquared / count];
  const correction = 1 + (parameters / count) * (meanSquare / mean ** 2 - 1);
  return mean > Number.EPSILON ? sums.influenceSquared * (correction / mean) ** 2 : Infinity;
}

/** A robust loss at one scale. */
export class ScaledLoss implements Robust {
  readonly #rho: (z: number) => number;
  readonly #slope: (z: number) => number;
  readonly #bend: (z: number) => number;

  constructor(
    readonly loss: RobustLoss,
    readonly scale: number,
  ) {
    [this.#rho, this.#slope, this.#bend] = compiled[loss] ??= derivativesOf(loss).map(asFunction);
  }

  /** Twice SciPy's `cost`. For small residuals it is their sum of squares. */
  cost(residuals: Float64Array): number {
    const { scale } = this;
    return scale ** 2 * residuals.reduce((sum, residual) => sum + this.#rho((residual / scale) ** 2), 0);
  }

  weight(residual: number): number {
    return this.#slope((residual / this.scale) ** 2);
  }

  /** Half the second derivative of a residual's loss. */
  curvature(residual: number): number {
    const z = (residual / this.scale) ** 2;
    return this.#slope(z) + 2 * z * this.#bend(z);
  }

  effectiveSquares(residuals: Float64Array, parameters: number): number {
    const sums = { count: residuals.length, curvature: 0, curvatureSquared: 0, influenceSquared: 0 };
    for (const residual of residuals) {
      const curvature = this.curvature(residual);
      sums.curvature += curvature;
      sums.curvatureSquared += curvature ** 2;
      sums.influenceSquared += (this.weight(residual) * residual) ** 2;
    }
    return effectiveSquares(sums, parameters);
  }
}

/** A scale for the loss, from the median and the largest of the residuals' sizes. It is always finite and above 0. */
export function scaleFor(loss: RobustLoss, middle: number, largest: number): number {
  const scale = LOSSES[loss].tuning * Math.max(middle / NORMAL_MEDIAN, Number.EPSILON * largest);
  return scale > 0 && scale < Infinity ? scale : 1;
}

/** As many of the smallest residuals as there are parameters, less one, are left out, since a fit can make those 0. */
export function estimateScale(loss: RobustLoss, residuals: Float64Array, parameters: number): number {
  const sorted = residuals.map(Math.abs).sort();
  const sizes = sorted.subarray(Math.max(0, Math.min(parameters, sorted.length) - 1));
  return scaleFor(loss, median(sizes), sizes[sizes.length - 1]);
}
