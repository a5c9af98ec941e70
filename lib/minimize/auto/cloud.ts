import { addScaled, cholesky, dot, range, solveLower, square, times, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import { direction } from './frame.js';
import type { Frame } from './frame.js';
import { DENSE_UP_TO } from './model.js';
import type { Search, Spot } from './search.js';

/** The covariance of the samples that evolution draws. */
export interface Cloud {
  /** How many times faster than a whole matrix it can safely learn. */
  readonly haste: number;
  /** Shapes a sample of independent normal numbers. */
  shape(z: Float64Array): Float64Array;
  /** The inverse of `shape`. */
  whiten(y: Float64Array): Float64Array;
  /** `C = keep·C + Σ weight·y·yᵀ` */
  learn(keep: number, terms: [weight: number, y: Float64Array][]): void;
  deviation(i: number): number;
}

/** A whole matrix, which follows valleys and ridges in any direction. */
class TiltedCloud implements Cloud {
  readonly haste = 1;
  readonly #C: Rows;
  #L: Rows = [];

  /** `axes` are the deviations that the cloud starts with. */
  constructor(n: number, axes: Float64Array[]) {
    this.#C = square(n, () => 0);
    this.learn(
      0,
      axes.map((axis) => [1, axis]),
    );
  }

  shape(z: Float64Array): Float64Array {
    return times(this.#L, z);
  }

  whiten(y: Float64Array): Float64Array {
    return solveLower(this.#L, y);
  }

  learn(keep: number, terms: [number, Float64Array][]): void {
    const C = this.#C;
    C.forEach((row, i) => {
      addScaled(row, keep - 1, row);
      for (const [weight, y] of terms) addScaled(row, weight * y[i], y);
    });
    this.#L = cholesky(C.length, (i, j) => C[i][j]);
  }

  deviation(i: number): number {
    return Math.sqrt(dot(this.#L[i], this.#L[i]));
  }
}

/** One variance for each coordinate, in memory linear in n. */
class UprightCloud implements Cloud {
  readonly haste: number;
  readonly #deviations: Float64Array;

  constructor(deviations: Float64Array) {
    this.#deviations = deviations;
    this.haste = (deviations.length + 2) / 3;
  }

  shape(z: Float64Array): Float64Array {
    return vector(z.length, (i) => z[i] * this.#deviations[i]);
  }

  whiten(y: Float64Array): Float64Array {
    return vector(y.length, (i) => y[i] / this.#deviations[i] || 0);
  }

  learn(keep: number, terms: [number, Float64Array][]): void {
    this.#deviations.forEach((old, i) => {
      const variance = terms.reduce((sum, [weight, y]) => sum + weight * y[i] ** 2, keep * old ** 2);
      this.#deviations[i] = Math.max(Math.sqrt(Math.abs(variance)), old / 2);
    });
  }

  deviation(i: number): number {
    return this.#deviations[i];
  }
}

/** A cloud whose deviations are this share of each parameter's size. */
export function roundCloud(search: Search, { x }: Spot, share: number): Cloud {
  const { n, movable } = search;
  const deviations = vector(n, (i) => (search.span(i) > 0 ? share * search.size(x, i) : 0));
  if (n > DENSE_UP_TO) return new UprightCloud(deviations);
  const axes = movable.map((i) => vector(n, (k) => (k === i ? deviations[i] : 0)));
  return new TiltedCloud(n, axes);
}

/** A cloud that reaches this far along each of a frame's directions, but no further than the parameters' sizes. */
export function modelCloud(search: Search, { x }: Spot, frame: Frame, distance: number): Cloud {
  const reach = (j: number): number => frame.distance(j, (i) => search.size(x, i) / 2);
  const axes = range(frame.count).map((j) => direction(frame, j, Math.min(distance, reach(j))));
  return new TiltedCloud(search.n, axes);
}
