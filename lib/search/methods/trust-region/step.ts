import { dot, norm, vector } from '../../../linalg/dense.js';
import { leastDistance } from '../../../linalg/least-distance.js';
import type { LinearBounds } from '../../linear-bounds.js';

/** A quadratic along its own principal axes: `Σ slopes[j]·z[j] + curvatures[j]·z[j]² / 2`. */
export interface Diagonal {
  slopes: Float64Array;
  curvatures: Float64Array;
}

export const change = ({ slopes, curvatures }: Diagonal, z: Float64Array): number =>
  z.reduce((sum, entry, j) => sum + entry * (slopes[j] + (entry * curvatures[j]) / 2), 0);

/** The least damping, relative to the most that could be needed. It keeps the damped curvatures above 0. */
const LEAST_DAMPING = 1e-10;

/** Bisections of the damping's logarithm. They find the step's length to about a percent. */
const BISECTIONS = 11;

/**
 * The step, no longer than `radius` and within the bounds, that lowers the quadratic most. As in Moré and Sorensen,
 * "Computing a Trust Region Step" (1983), the curvatures are raised until the step is short enough.
 */
export function bestStep({ slopes, curvatures }: Diagonal, bounds: LinearBounds, radius: number): Float64Array {
  const k = slopes.length;
  const shift = Math.max(0, -Math.min(...curvatures));
  const most = (Math.hypot(...slopes) + shift * radius) / radius;
  if (!(most > 0)) return new Float64Array(k);
  // On a saddle the slope downhill is 0, the "hard case". The smallest push decides the side.
  const pushed = vector(k, (j) => slopes[j] / most || (curvatures[j] < 0 ? Math.sqrt(LEAST_DAMPING) : 0));
  const damped = (damping: number): Float64Array => {
    const roots = vector(k, (j) => Math.sqrt((curvatures[j] + shift) / most + damping));
    const free = vector(k, (j) => -pushed[j] / roots[j] ** 2);
    if (bounds.normals.every((normal, c) => dot(normal, free) <= bounds.limits[c])) return free;
    const divided = (v: Float64Array): Float64Array => vector(k, (j) => v[j] / roots[j]);
    return divided(
      leastDistance(
        vector(k, (j) => free[j] * roots[j]),
        bounds.normals.map(divided),
        bounds.limits,
      ),
    );
  };
  let [low, high, step] = [LEAST_DAMPING, 1, damped(LEAST_DAMPING)];
  if (norm(step) <= radius) return step;
  step = damped(high);
  for (let turn = 0; turn < BISECTIONS; turn++) {
    const middle = Math.sqrt(low * high);
    const trial = damped(middle);
    if (norm(trial) > radius) low = middle;
    else [high, step] = [middle, trial];
  }
  return step;
}
