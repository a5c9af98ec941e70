import type { Vector } from '../arguments/vectors.js';

/** One fit in native/binding/fit.cpp, with its own copy of A and b. */
export interface NativeFit {
  /** Copies in the next entries of A, and after those, of b. Returns how many came before one that is not finite. */
  append(values: Vector): number;
  /** Solves on another thread. `onEnd` is called however that ends. */
  start(l1: number, l2: number, intercept: boolean, onEnd: () => void): void;
  /** Stops the solver, if it is running, and frees the copy. */
  cancel(): void;
  iterations(): number;
  /** Fills in the coefficients, once. Undefined if the solver was cancelled or ran out of memory. */
  result(coefficients: Float64Array): { intercept: number; converged: boolean } | undefined;
}

/** What native/binding/ exports for linear fits and tables. */
export interface DataAddon {
  /** Undefined if there is no memory for the copy. */
  createFit(rows: number, cols: number): NativeFit | undefined;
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
