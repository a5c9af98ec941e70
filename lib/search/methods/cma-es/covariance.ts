import { cholesky } from '../../../linalg/cholesky.js';
import { combination, times, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { dualBasis } from '../../../linalg/elimination.js';
import type { Domain } from '../../domain.js';

/** A weighted direction, in the coordinates in which the distribution is round. */
export type RankOneUpdate = readonly [weight: number, z: Float64Array];

/** The shape of the distribution that samples are drawn from, kept as a factor of its covariance. */
export interface Covariance {
  /** How many times faster than a whole matrix it can safely learn. */
  readonly haste: number;
  /** The move for a sample of independent normal numbers, one for each free coordinate. */
  shape(z: Float64Array): Float64Array;
  /** The inverse of `shape`. */
  whiten(move: Float64Array): Float64Array;
  /** In whitened coordinates, the new covariance is `keep·I + Σ weight·z·zᵀ`. */
  learn(keep: number, terms: readonly RankOneUpdate[]): void;
  /** The standard deviation of each coordinate. */
  deviations(): Float64Array;
}

/** A whole matrix, which follows valleys in any direction. Its factor is updated as in Krause and others (2016). */
export class FullCovariance implements Covariance {
  readonly haste = 1;
  #duals: Rows;

  constructor(
    readonly domain: Domain,
    public axes: Rows,
  ) {
    this.#duals = dualBasis(axes, domain.free);
  }

  shape(z: Float64Array): Float64Array {
    return combination(this.axes, z);
  }

  whiten(move: Float64Array): Float64Array {
    return times(this.#duals, move);
  }

  learn(keep: number, terms: readonly RankOneUpdate[]): void {
    const { axes } = this;
    const duals = this.#duals;
    const L = cholesky(axes.length, (a, b) => {
      let sum = a === b ? keep : 0;
      for (const [weight, z] of terms) sum += weight * z[a] * z[b];
      return sum;
    });
    // In this order each vector is overwritten only when nothing needs it any more.
    axes.forEach((axis, a) => {
      for (let i = 0; i < axis.length; i++) {
        let [forward, backward] = [0, duals[a][i]];
        for (let b = a; b < axes.length; b++) forward += L[b][a] * axes[b][i];
        for (let b = 0; b < a; b++) backward -= L[a][b] * duals[b][i];
        axis[i] = forward;
        duals[a][i] = backward / L[a][a];
      }
    });
  }

  deviations(): Float64Array {
    return vector(this.domain.n, (i) => Math.hypot(...this.axes.map((axis) => axis[i])));
  }
}

/** One variance for each coordinate, in time and memory linear in n: sep-CMA-ES (Ros and Hansen, 2008). */
export class DiagonalCovariance implements Covariance {
  readonly haste: number;
  readonly #free: readonly number[];
  readonly #deviations: Float64Array;

  constructor({ free }: Domain, deviations: Float64Array) {
    this.#free = free;
    this.#deviations = deviations;
    this.haste = (free.length + 2) / 3;
  }

  shape(z: Float64Array): Float64Array {
    const move = new Float64Array(this.#deviations.length);
    this.#free.forEach((i, j) => (move[i] = z[j] * this.#deviations[i]));
    return move;
  }

  whiten(move: Float64Array): Float64Array {
    return vector(this.#free.length, (j) => move[this.#free[j]] / this.#deviations[this.#free[j]]);
  }

  learn(keep: number, terms: readonly RankOneUpdate[]): void {
    this.#free.forEach((i, j) => {
      const variance = terms.reduce((sum, [weight, z]) => sum + weight * z[j] ** 2, keep);
      // Negative weights, made for a whole matrix, could take too much from one entry.
      this.#deviations[i] *= Math.sqrt(Math.max(variance, 0.25));
    });
  }

  deviations(): Float64Array {
    return this.#deviations;
  }
}
