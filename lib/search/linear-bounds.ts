import { vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import type { Domain } from './domain.js';

/** The bounds near a point, as `normals[c]·z ≤ limits[c]`. */
export interface LinearBounds {
  normals: Rows;
  limits: number[];
}

/** The bounds that a step of this length along the axes could reach. */
export function boundsWithin(domain: Domain, x: Float64Array, axes: Rows, radius: number): LinearBounds {
  const bounds: LinearBounds = { normals: [], limits: [] };
  for (const i of domain.free) {
    if (domain.lower[i] === -Infinity && domain.upper[i] === Infinity) continue;
    const length = Math.hypot(...axes.map((axis) => axis[i]));
    for (const sign of [1, -1]) {
      const limit = (sign > 0 ? domain.upper[i] - x[i] : x[i] - domain.lower[i]) / length;
      if (limit >= radius) continue;
      bounds.normals.push(vector(axes.length, (j) => (sign * axes[j][i]) / length));
      bounds.limits.push(limit);
    }
  }
  return bounds;
}
