import type { Matrix, MatrixLike } from '../arguments/matrices.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { MinimizeResult, NamedOptions, NamedResult, RunOptions } from '../search/run/types.js';
import type { RobustLoss } from '../fitting/robust.js';
import type { Derived } from '../inference/derived.js';
import type { ProfileInterval, ProfileOptions } from '../inference/intervals.js';
import type { Interval } from '../statistics/uncertainty.js';

/** How residuals are weighed. */
export interface ResidualOptions {
  /** Each residual's standard deviation, or one for all. Residuals are divided by it. */
  sigma?: number | VectorLike;
  /** Takes `sigma` as known, so that the errors are not scaled by the scatter of the residuals. */
  absoluteSigma?: boolean;
  /** A loss that gives outliers less weight than their squares do. */
  robust?: RobustLoss;
  /** The size of residual, after `sigma`, beyond which `robust` sets in. By default it is estimated from their median. */
  robustScale?: number;
}

/** The options of {@link leastSquares}. */
export interface LeastSquaresOptions<V extends Vector = Float64Array> extends RunOptions<V>, ResidualOptions {
  /** The residuals' derivatives, before `sigma`: a row for each residual, and a column for each parameter. */
  jacobian?: (theta: V) => MatrixLike | VectorLike | PromiseLike<MatrixLike | VectorLike>;
}

type NamedJacobian<Params> = MatrixLike | VectorLike | readonly Partial<Record<keyof Params, number>>[];

/** The options of {@link leastSquares} for a start with names. */
export interface NamedLeastSquaresOptions<Params> extends NamedOptions<Params>, ResidualOptions {
  /** A row for each residual, in your own units, by name or in key order. Only continuous parameters need an entry. */
  jacobian?: (params: Params) => NamedJacobian<Params> | PromiseLike<NamedJacobian<Params>>;
}

/** What {@link leastSquares} found. `fun` is the sum of the squares of `residuals`, or of their robust losses. */
export interface LeastSquaresResult<V extends Vector = Float64Array> extends MinimizeResult<V> {
  /** The residuals at `x`, each divided by its `sigma`. */
  residuals: Float64Array;
  /**
   * Each parameter's standard error: 0 if it is fixed, and Infinity if it is undetermined or `dof` is 0. It is NaN if the
   * run was ended before it could measure them.
   */
  stderr: Float64Array;
  /** `(JᵀJ)⁻¹ · fun / dof`, or without that factor under `absoluteSigma`. */
  covariance: Matrix<Float64Array>;
  /** The number of residuals, less the number of parameters that they determine. */
  dof: number;
  /** The parameters that lie on a bound. Their errors take no account of it. */
  atBound: number[];
  /** The scale of a robust fit, as given or as estimated. */
  robustScale?: number;
  /** Each parameter's confidence interval, by Student's t. The default level is 0.95. */
  intervals(level?: number): Interval[];
  /** Each parameter's profile interval, which holds where the model is far from linear. It evaluates the model again. */
  profile(level?: number, options?: ProfileOptions): Promise<ProfileInterval[]>;
  /** A function of the parameters, with its error by the delta method. */
  derive(quantity: (x: Float64Array) => number, level?: number): Derived;
}

/** The result of {@link leastSquares} from a start with names. `covariance` is in key order. */
export type NamedLeastSquaresResult<Params> = NamedResult<
  Params,
  Omit<LeastSquaresResult, 'stderr' | 'atBound' | 'intervals' | 'profile' | 'derive'>
> & {
  /** Each parameter's standard error, in your own units. It is 0 for one that is fixed, an integer or a choice. */
  stderr: Record<keyof Params, number>;
  /** The names of the parameters that lie on a bound. */
  atBound: (keyof Params & string)[];
  /** Each parameter's confidence interval, by Student's t, and under `log` in its logarithm. The default level is 0.95. */
  intervals(level?: number): Record<keyof Params, Interval>;
  /** Each parameter's profile interval, which holds where the model is far from linear. It evaluates the model again. */
  profile(level?: number, options?: ProfileOptions<keyof Params>): Promise<Record<keyof Params, ProfileInterval>>;
  /** A formula in the parameters, such as `'log(2)/k'`, or a function of them, with its error by the delta method. */
  derive(quantity: string | ((params: Params) => number), level?: number): Derived;
};
