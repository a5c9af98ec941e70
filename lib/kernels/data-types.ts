import type { Vector } from '../arguments/vectors.js';

/** What the error of a prediction comes from, as native/fit/leverage.h explains. Saved models hold it. */
export interface Leverage {
  base: number;
  shift: Float64Array;
  scale: Float64Array;
  mean: Float64Array;
  members: Float64Array;
  factor: Float64Array;
  relations: { column: number; tolerance: number; weights: Float64Array }[];
}

/** What a fit found. native/fit/fit.h says what each field is. */
export interface NativeModel {
  coefficients: Float64Array;
  intercept: number;
  converged: boolean;
  r2: number;
  rmse: number;
  l1: number;
  errors?: {
    stderr: Float64Array;
    interceptStderr: number;
    dof: number;
    undetermined: Float64Array;
    deviation: number;
    largestWeight?: number;
    leverage?: Leverage;
  };
  path?: { penalties: Float64Array; errors: Float64Array };
}

/** One fit in native/binding/fit.cpp, with its own copy of A and b. */
export interface NativeFit {
  /**
   * Copies in the next entries of A, and after those, of b, the weights and the labels of the folds. Returns how many
   * came before one that is not finite.
   */
  append(values: Vector): number;
  /** Has `start` choose l1 among the penalties, or the usual ones if there are none. Labels override `folds`. */
  crossValidate(folds: number, penalties: Float64Array): void;
  /** Solves on another thread. `onEnd` is called however that ends. */
  start(l1: number, l2: number, intercept: boolean, onEnd: () => void): void;
  /** Stops the solver, if it is running, and frees the copy. */
  cancel(): void;
  iterations(): number;
  /** Given once. Undefined if the solver was cancelled or ran out of memory; throws if it had too few rows or folds. */
  result(): NativeModel | undefined;
}

/** What native/binding/ exports for linear fits and tables. */
export interface DataAddon {
  /** Undefined if there is no memory for the copy. */
  createFit(rows: number, cols: number, weighted: boolean, labelled: boolean): NativeFit | undefined;
  /** Reads plain rows from the start of `text`, as native/table/rows.h says, and returns how many. */
  scanRows(
    text: Uint8Array,
    delimiter: number,
    mark: number,
    width: number,
    values: Float64Array,
    spans: Int32Array,
  ): number;
}
