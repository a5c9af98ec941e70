/** The correlations R among some sites, under a Matérn 5/2 kernel. native/gp/correlation.h gives the formulas. */
export interface NativeCorrelation {
  /** Returns log det R, or NaN if R is not positive definite. A weight is 1 over the square of a length scale. */
  factor(weights: Float64Array, nugget: number): number;
  /** Multiplies by R⁻¹, in place. */
  solve(values: Float64Array): void;
  /** Returns the derivative by the nugget. */
  differentiate(alpha: Float64Array, byWeight: Float64Array): number;
  /** The points follow one another. */
  predict(alpha: Float64Array, points: Float64Array, means: Float64Array, variances: Float64Array): void;
}

/** What native/binding/process.cpp exports. */
export interface ProcessAddon {
  /** The sites follow one another. `isChoice` is 1 for each coordinate whose values have no order. */
  createCorrelation(count: number, sites: Float64Array, isChoice: Int32Array): NativeCorrelation;
}
