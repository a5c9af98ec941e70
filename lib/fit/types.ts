import type { MatrixLike } from '../arguments/matrices.js';
import type { VectorLike } from '../arguments/vectors.js';
import type { Band } from '../statistics/propagation.js';

/** The options of {@link fit}. */
export interface FitOptions {
  /**
   * The weight of `‖x‖₁`, which sets coefficients to exactly 0. The default is 0. `'auto'` picks it by cross-validation
   * among 100 penalties, and a list among your own.
   */
  l1?: number | 'auto' | VectorLike;
  /** The weight of `‖x‖²/2`. The default is 0. */
  l2?: number;
  /** Whether to fit a constant term, which is not penalised. The default is true. */
  intercept?: boolean;
  /** How much each row counts, such as 1/σ². Only their ratios matter, and a row whose weight is 0 is left out. */
  weights?: VectorLike;
  /**
   * For cross-validation: how many runs of consecutive rows to hold out in turn, or for each row a number that names its
   * fold. The default is 5.
   */
  folds?: number | VectorLike;
  /** Stops the fit, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called at the start, about ten times a second, and at the end. If it throws, the fit rejects with that error. */
  onProgress?: (progress: FitProgress) => void;
}

/** How far a fit has come. */
export interface FitProgress {
  /** While it is `'reading'`, A and b are still being copied. */
  stage: 'reading' | 'solving' | 'done';
  /** The solver's steps so far. */
  iterations: number;
  /** Milliseconds since the call. */
  elapsed: number;
}

/** One penalty that cross-validation tried. */
export interface PathPoint {
  l1: number;
  /** The mean over the folds of the mean squared error on the rows that were held out. */
  error: number;
}

/** What {@link fit} resolves to. */
export interface LinearModel {
  /** One for each column of A. */
  coefficients: Float64Array;
  /** The constant term; 0 under `intercept: false`. */
  intercept: number;
  /** The solver's steps: refinements, and with `l1` also sweeps and changes to the set of columns in use. */
  iterations: number;
  /** Whether the answer passed a check of the optimality conditions against the data. */
  converged: boolean;
  /** The share of b's variance about its mean that the fit explains, by the weights if there are any. NaN if b is constant. */
  r2: number;
  /** The root of the mean squared residual, by the weights if there are any. */
  rmse: number;
  /** The lasso penalty that was given, or chosen. */
  l1: number;
  /** After cross-validation, each penalty that was tried, the largest first. */
  path?: PathPoint[];
  /**
   * Each coefficient's standard error. It is `Infinity` for one that is undetermined, and for all if `dof` is 0. Like the
   * next two fields, it is given only where there is no penalty.
   */
  stderr?: Float64Array;
  /** The intercept's standard error; 0 under `intercept: false`. */
  interceptStderr?: number;
  /** The rows, less the independent coefficients and the intercept. */
  dof?: number;
  /** The columns whose coefficients least squares does not determine, from 0. It is empty under a penalty. */
  undetermined: number[];
  /** Each coefficient's confidence interval, by Student's t. The default level is 0.95. It throws under a penalty. */
  intervals(level?: number): [low: number, high: number][];
  /** The same for the intercept. */
  interceptInterval(level?: number): [low: number, high: number];
  /** `A·coefficients + intercept`, computed on the calling thread. */
  predict(A: MatrixLike): Float64Array;
  /**
   * The same, with its confidence interval in each row, or with `prediction` that of a new observation. If the fit had
   * weights, such observations need theirs. The default level is 0.95. It throws under a penalty.
   */
  band(A: MatrixLike, level?: number, options?: { prediction?: boolean; weights?: number | VectorLike }): Band;
}
