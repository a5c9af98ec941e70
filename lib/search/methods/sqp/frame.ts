import { vector } from '../../../linalg/dense.js';
import type { Domain } from '../../domain.js';

/** The error that solving for a step leaves in each entry, relative to the largest. */
const ROUNDED_STEP = 1e-13;

/** Coordinates round a point: one for each free parameter, in units of its size there. */
export class Frame {
  readonly n: number;
  readonly sizes: Float64Array;

  constructor(
    readonly domain: Domain,
    readonly x: Float64Array,
  ) {
    this.n = domain.free.length;
    this.sizes = vector(this.n, (k) => domain.size(x, domain.free[k]));
  }

  /** Where a step leads, within the bounds. What ends within its rounding error of a bound lands on it. */
  point(d: Float64Array): Float64Array {
    const point = this.x.slice();
    const { free, lower, upper } = this.domain;
    const slack = ROUNDED_STEP * lengthOf(d);
    free.forEach((i, k) => {
      const value = this.domain.shifted(i, point[i], d[k] * this.sizes[k]);
      point[i] = [lower[i], upper[i]].find((bound) => Math.abs(value - bound) < slack * this.sizes[k]) ?? value;
    });
    return point;
  }

  /** The step that leads to a point. */
  stepTo(point: Float64Array): Float64Array {
    const { free } = this.domain;
    return vector(this.n, (k) => (point[free[k]] - this.x[free[k]]) / this.sizes[k]);
  }

  /** A step along coordinate `k` alone. */
  along(k: number, length: number): Float64Array {
    return vector(this.n, (other) => (other === k ? length : 0));
  }

  /** How far inside an inequality to aim, so that rounding leaves a point inside. */
  get margin(): number {
    return Math.max(1e-13, 2 * this.domain.epsilon);
  }

  /** The forward difference whose truncation and rounding errors balance. */
  get finest(): number {
    return Math.sqrt(this.domain.epsilon);
  }
}

/** A step's largest entry. Trust regions are cubes, so that they and the bounds make one box. */
export const lengthOf = (d: Float64Array): number => d.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
