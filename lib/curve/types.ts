import type { NamedLeastSquaresResult, ResidualOptions } from '../least-squares/types.js';
import type { NamedOptions } from '../search/run/types.js';

/** Columns by name, each an array or a typed array. Only those that a formula uses need hold numbers. */
export type Columns<Data = Record<string, unknown>> = { readonly [Name in keyof Data]: ArrayLike<unknown> };

/** A curve, and the confidence interval of its value in each row. New observations scatter more widely. */
export interface Band {
  fit: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** The options of {@link curveFit}. */
export interface CurveOptions<Params = Record<string, number>>
  extends NamedOptions<Params>, Omit<ResidualOptions, 'sigma'> {
  /** The standard deviation of the left side: one for all rows, one for each, or the name of a column of them. */
  sigma?: number | ArrayLike<number> | string;
  /** Tries many starts even where starts are given, and gives `minima`. */
  global?: boolean;
}

/** What {@link curveFit} found. `residuals` are the model less the observations, over `sigma`. */
export type CurveResult<Params = Record<string, number>> = NamedLeastSquaresResult<Params> & {
  /** The share of the observations' variation that the curve explains, weighted by `sigma`. NaN if they are constant. */
  r2: number;
  /** Under `global`: the best distinct local minima, best first. */
  minima?: { x: Float64Array; fun: number; params: Params }[];
  /** The curve at new rows: a formula's right side. A curve of one column also takes that column alone. */
  predict<Data extends Columns<Data>>(columns: Data | ArrayLike<unknown>): Float64Array;
  /** The curve at new rows, with its pointwise confidence band. The default level is 0.95. */
  band<Data extends Columns<Data>>(columns: Data | ArrayLike<unknown>, level?: number): Band;
};
