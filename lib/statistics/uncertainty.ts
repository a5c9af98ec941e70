import type { Matrix } from '../arguments/matrices.js';
import { combination, dot, range, scaled, times, vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import { directionsOf } from './directions.js';
import { criticalValue } from './student.js';

/** A confidence interval: its lower end, then its upper. */
export type Interval = [lower: number, upper: number];

/** A least-squares fit as it looks near its answer. */
export interface Linearization {
  /** The Jacobian of the weighted residuals, by rows, or better its triangular factor. */
  factor: Rows;
  /** A bound on each column's error, as a share of its length. Rounding by default. */
  accuracy?: number | ArrayLike<number>;
  /** The number of residuals. */
  rows: number;
  /** The sum of their squares, or what stands for it in a robust fit. */
  squares: number;
  /** Whether the residuals are known to have a variance of 1. */
  absoluteSigma?: boolean;
  /** The parameters that were not fitted, by index. Their columns are ignored. */
  fixed?: readonly number[];
  /** Those that are known to be undetermined, though their columns do not show it. */
  flat?: readonly number[];
}

/** What rounding leaves in a column that was computed from a formula, and then factored. */
const ROUNDING = 128 * Number.EPSILON;

/** A quantity's standard error for residuals of variance 1, from how it changes in each direction. */
function spreadOf(seen: Float64Array, unseen: Float64Array): number {
  const spread = safeNorm(seen);
  // The columns' errors alone tilt an unseen direction by less than this.
  return safeNorm(unseen) > spread ? Infinity : spread;
}

/**
 * The errors of fitted parameters. Each of the Jacobian's columns is first divided by its own error, which frees the
 * result from the parameters' units. Whatever changes along a direction that the data do not see is undetermined.
 */
export class Uncertainty {
  /** The residuals, less the number of independent combinations of parameters that they determine. */
  readonly dof: number;
  /** 0 for a fixed parameter. Infinite for an undetermined one, and for all if no freedom is left to judge by. */
  readonly stderr: Float64Array;
  /** An undetermined parameter's variance is infinite, and its covariances with other fitted ones are NaN. */
  readonly covariance: Matrix<Float64Array>;
  readonly undetermined: number[];
  /** The standard errors for residuals of variance 1. */
  readonly spreads: Float64Array;

  /** For each parameter, how far it goes in each of the seen and the unseen directions. */
  readonly #seen: Rows;
  readonly #unseen: Rows;
  /** The parameters with no usable column. */
  readonly #blind: number[];
  readonly #deviation: number;
  readonly #tailDof: number;

  constructor({ factor, accuracy = 0, rows, squares, absoluteSigma = false, fixed = [], flat = [] }: Linearization) {
    const size = factor[0].length;
    const columns = range(size).map((j) => vector(factor.length, (i) => factor[i][j]));
    const errors = columns.map(
      (column, j) => safeNorm(column) * Math.max(typeof accuracy === 'number' ? accuracy : accuracy[j], ROUNDING),
    );
    const fitted = range(size).filter((j) => !fixed.includes(j));
    const usable = fitted.filter((j) => Number.isFinite(errors[j]) && Number.isFinite(1 / errors[j]));
    this.#blind = fitted.filter((j) => !usable.includes(j));

    const { seen, unseen } = directionsOf(usable.map((j) => vector(factor.length, (i) => columns[j][i] / errors[j])));
    const byParameter = (moves: Rows): Rows =>
      errors.map((error, j) => {
        const i = usable.indexOf(j);
        return vector(moves.length, (k) => (i < 0 ? 0 : moves[k][i] / error));
      });
    this.#seen = byParameter(seen);
    this.#unseen = byParameter(unseen);

    this.dof = Math.max(0, rows - seen.length);
    this.#tailDof = absoluteSigma ? Infinity : this.dof;
    this.#deviation = absoluteSigma ? 1 : this.dof > 0 ? Math.sqrt(squares / this.dof) : Infinity;
    this.spreads = vector(size, (j) =>
      flat.includes(j) || this.#blind.includes(j) ? Infinity : spreadOf(this.#seen[j], this.#unseen[j]),
    );
    this.undetermined = fitted.filter((j) => this.spreads[j] === Infinity);
    this.stderr = this.spreads.map((spread) => this.#scaled(spread));
    this.covariance = this.#covariance(fitted);
  }

  /** The standard error of anything computed from the parameters, given its gradient: the delta method. */
  errorOf(gradient: Float64Array): number {
    if (this.#blind.some((j) => gradient[j] !== 0)) return Infinity;
    return this.#scaled(spreadOf(combination(this.#seen, gradient), combination(this.#unseen, gradient)));
  }

  /** How many standard errors an interval reaches: by Student's t, or the normal law if the variance is known. */
  reach(level: unknown = 0.95): number {
    return criticalValue(level, this.#tailDof);
  }

  intervals(x: ArrayLike<number>, level?: unknown): Interval[] {
    const reach = this.reach(level);
    return Array.from(this.stderr, (error, j) => {
      const margin = error === 0 ? 0 : reach * error;
      return [x[j] - margin, x[j] + margin];
    });
  }

  /** The move of all the parameters that shifts parameter `j` by 1 and fits best. `j` must be determined. */
  profile(j: number): Float64Array {
    const spread = safeNorm(this.#seen[j]);
    return times(
      this.#seen,
      this.#seen[j].map((move) => move / spread / spread),
    );
  }

  #scaled(spread: number): number {
    return spread === 0 || spread === Infinity ? spread : spread * this.#deviation;
  }

  #covariance(fitted: number[]): Matrix<Float64Array> {
    const size = this.stderr.length;
    const data = new Float64Array(size * size);
    const roots = this.#seen.map((moves) => scaled(moves, this.#deviation));
    const { stderr } = this;
    fitted.forEach((i, k) => {
      for (const j of fitted.slice(k)) {
        const known = stderr[i] < Infinity && stderr[j] < Infinity;
        data[i * size + j] = data[j * size + i] = known ? dot(roots[i], roots[j]) : i === j ? Infinity : NaN;
      }
    });
    return { data, rows: size, cols: size };
  }
}
