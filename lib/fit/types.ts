import type { MatrixLike } from '../arguments/matrices.js';

/** The options of {@link fit}. */
export interface FitOptions {
  /** The weight of `‖x‖₁`, which sets coefficients to exactly 0. The default is 0. */
  l1?: number;
  /** The weight of `‖x‖²/2`. The default is 0. */
  l2?: number;
  /** Whether to fit a constant term, which is not penalised. The default is true. */
  intercept?: boolean;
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
  /** `A·coefficients + intercept`, computed on the calling thread. */
  predict(A: MatrixLike): Float64Array;
}
