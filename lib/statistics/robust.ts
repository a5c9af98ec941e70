// M-estimation. A robust fit minimises Σ c²·ρ((r/c)²) for a scale c, with ρ as SciPy defines it.
import { oneOf } from '../arguments/checks.js';

/** A loss that gives less weight to large residuals than their squares do. */
export type RobustLoss = 'huber' | 'softL1' | 'cauchy';

export const robustLoss = oneOf<RobustLoss>('huber', 'softL1', 'cauchy');

interface Definition {
  rho(z: number): number;
  /** ρ′(z): the residual's weight in iteratively reweighted least squares. */
  weight(z: number): number;
  /** ρ′(z) + 2z·ρ″(z): the loss's curvature in the residual, beside that of a square. */
  curvature(z: number): number;
  /** The scale, in standard deviations, at which the fit is 95% as efficient as least squares on normal errors. */
  tuning: number;
}

export const ROBUST_LOSSES: Record<RobustLoss, Definition> = {
  huber: {
    rho: (z) => (z <= 1 ? z : 2 * Math.sqrt(z) - 1),
    weight: (z) => (z <= 1 ? 1 : 1 / Math.sqrt(z)),
    curvature: (z) => (z <= 1 ? 1 : 0),
    tuning: 1.345,
  },
  softL1: {
    rho: (z) => (2 * z) / (Math.sqrt(1 + z) + 1),
    weight: (z) => 1 / Math.sqrt(1 + z),
    curvature: (z) => 1 / ((1 + z) * Math.sqrt(1 + z)),
    tuning: 1.287,
  },
  cauchy: {
    rho: Math.log1p,
    weight: (z) => 1 / (1 + z),
    curvature: (z) => (1 - z) / (1 + z) ** 2,
    tuning: 2.385,
  },
};

/** What a robust fit minimises: twice SciPy's `cost`. For small residuals it is their sum of squares. */
export function robustSum(loss: RobustLoss, scale: number, residuals: Float64Array): number {
  const definition = ROBUST_LOSSES[loss];
  return scale ** 2 * residuals.reduce((sum, residual) => sum + definition.rho((residual / scale) ** 2), 0);
}

/** The median size of a standard normal variable. */
const NORMAL_MEDIAN = 0.6744897501960817;

/**
 * A scale for the loss, from the median size of the residuals. As many of the smallest as there are parameters, less
 * one, are left out, since a fit can make those 0. It is always above 0. Fit again with it until it settles.
 */
export function estimateScale(loss: RobustLoss, residuals: Float64Array, parameters: number): number {
  const sorted = residuals.map(Math.abs).sort();
  const sizes = sorted.subarray(Math.max(0, Math.min(parameters, sorted.length) - 1));
  const median = (sizes[(sizes.length - 1) >> 1] + sizes[sizes.length >> 1]) / 2;
  const deviation = Math.max(median / NORMAL_MEDIAN, Number.EPSILON * sizes[sizes.length - 1]);
  return ROBUST_LOSSES[loss].tuning * deviation || 1;
}

/**
 * What stands for the sum of squares in a robust fit's covariance, beside the Jacobian without robust weights (Huber,
 * Robust Statistics, 1981, section 7.6). Outliers do not inflate it.
 */
export function effectiveSquares(loss: RobustLoss, scale: number, residuals: Float64Array, parameters: number): number {
  const definition = ROBUST_LOSSES[loss];
  const count = residuals.length;
  let [influence, mean, meanSquare] = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    const z = (residuals[i] / scale) ** 2;
    const curvature = definition.curvature(z);
    influence += (definition.weight(z) * residuals[i]) ** 2;
    mean += curvature / count;
    meanSquare += curvature ** 2 / count;
  }
  const correction = 1 + (parameters / count) * (meanSquare / mean ** 2 - 1);
  return mean > 0 ? influence * (correction / mean) ** 2 : Infinity;
}
