import { addScaled, combination, dot, norm, scaled, times, unit, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { eigen, rotate } from '../../../linalg/eigen.js';
import { dualBasis } from '../../../linalg/elimination.js';
import { leastDistance } from '../../../linalg/least-distance.js';
import type { Domain } from '../../domain.js';
import { boundsWithin } from '../../linear-bounds.js';

/** Directions to take differences along, at a point that may be beside some bounds. */
export interface DifferenceBasis {
  /** Conjugate directions that move none of the coordinates beside a bound. */
  inner: Rows;
  /** The rest of the conjugate directions. Probes along them might leave the box. */
  outer: Rows;
  /** What is probed in their place: the axes of those coordinates, scaled to a curvature of 1. */
  normals: Rows;
}

/** Directions this nearly dependent stand for a Hessian whose condition is the square of it, which no differences measure. */
const MOST_DEPENDENCE = 1e10;

/** A Hessian, held as conjugate directions along each of which its curvature is 1. None is ever changed in place. */
export class ConjugateDirections {
  #duals: Rows | undefined;

  constructor(
    readonly domain: Domain,
    readonly axes: Rows,
  ) {}

  get duals(): Rows {
    return (this.#duals ??= dualBasis(this.axes, this.domain.free));
  }

  /** Whether they still span the space. Updates across a kink can fold them into its ridge, or shrink them to nothing. */
  spanning(x: Float64Array): boolean {
    const { domain, axes, duals } = this;
    const sizes = domain.sizes(x);
    // For each direction, this is about 1 over the sine of its angle to the span of the others.
    return axes.every(
      (axis, j) => domain.extent(x, axis) * norm(duals[j].map((entry, i) => entry * sizes[i])) < MOST_DEPENDENCE,
    );
  }

  /** The second derivative along coordinate `i`. */
  curvature(i: number): number {
    return this.duals.reduce((sum, dual) => sum + dual[i] ** 2, 0);
  }

  /** The second derivative along a move. */
  along(move: Float64Array): number {
    return norm(times(this.duals, move)) ** 2;
  }

  /** The same Hessian, turned by Givens rotations so that probes this far from `x` stay in the box. */
  frame(x: Float64Array, distance: number): DifferenceBasis {
    const { domain } = this;
    const frame: DifferenceBasis = { inner: this.axes.map((axis) => axis.slice()), outer: [], normals: [] };
    for (const i of domain.bounded ? domain.free : []) {
      const reach = distance * Math.hypot(...frame.inner.map((axis) => axis[i]));
      if (Math.min(x[i] - domain.lower[i], domain.upper[i] - x[i]) >= reach) continue;
      const [last] = frame.inner.splice(-1);
      for (const axis of frame.inner) {
        const length = Math.hypot(axis[i], last[i]);
        if (length > 0) rotate(axis, last, last[i] / length, axis[i] / length);
        axis[i] = 0;
      }
      frame.outer.push(last);
      frame.normals.push(unit(domain.n, i, 1 / Math.sqrt(this.curvature(i))));
    }
    return frame;
  }

  /** The BFGS update, in the product form of Brodlie, Gourlay and Greenstadt (1973). */
  updated(s: Float64Array, y: Float64Array): ConjugateDirections {
    const [z, seen] = [times(this.duals, s), dot(s, y)];
    const weights = vector(z.length, (j) => z[j] / norm(z) / Math.sqrt(seen) - dot(this.axes[j], y) / seen);
    if (!weights.every(Number.isFinite)) return this;
    return new ConjugateDirections(
      this.domain,
      this.axes.map((axis, j) => addScaled(axis.slice(), weights[j], s)),
    );
  }

  /** Newton's step within the bounds. No direction, nor their sum, moves a parameter by more than `radius` sizes. */
  step(x: Float64Array, gradient: Float64Array, radius: number): Float64Array {
    const { domain } = this;
    const axes = this.axes.map((axis) => {
      const extent = Math.abs(dot(axis, gradient)) * domain.extent(x, axis);
      return extent > radius ? scaled(axis, Math.sqrt(radius / extent)) : axis;
    });
    const free = scaled(times(axes, gradient), -1);
    const { normals, limits } = boundsWithin(domain, x, axes, norm(free));
    const move = combination(axes, limits.length > 0 ? leastDistance(free, normals, limits) : free);
    return scaled(move, Math.min(1, radius / domain.extent(x, move)));
  }
}

/** Directions that are conjugate under this Hessian. A curvature counts as its size (Greenstadt, 1967), and `least` or more. */
export function conjugated(axes: Rows, hessian: Rows, least: number): Rows {
  const { values, vectors } = eigen(hessian);
  return vectors.map((v, j) => scaled(combination(axes, v), 1 / Math.sqrt(Math.max(Math.abs(values[j]), least))));
}
