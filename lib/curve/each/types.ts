import type { Warning } from '../../search/run/types.js';
import type { NamedStart } from '../../search/space/types.js';
import type { CurveOptions, CurveResult, RowScale } from '../types.js';

/** A row for each fit, one after another, in an array or a typed array of any kind. */
export interface EachMatrix {
  data: ArrayLike<number>;
  rows: number;
  cols: number;
}

/** Columns by name. A matrix, or an array of rows, has a row for each fit, and a plain column beside it is shared by all. */
export type EachColumns<Data = Record<string, unknown>> = {
  readonly [Name in keyof Data]: ArrayLike<unknown> | EachMatrix;
};

/** A `sigma` or the trials: as in {@link curveFit}, or a matrix like that of the left side. */
export type EachScale = RowScale | EachMatrix | readonly ArrayLike<number>[] | Readonly<Record<string, EachMatrix>>;

/** The parameters of {@link curveFit}, in which a start may be a list with an entry for each fit. NaN there is no start. */
export type EachStart = Readonly<
  Record<
    string,
    | NamedStart[string]
    | ArrayLike<number>
    | { start: ArrayLike<number>; min?: number; max?: number; log?: boolean; integer?: boolean; fixed?: boolean }
  >
>;

/** How far {@link curveFitEach} has got. */
export interface EachProgress {
  /** The fits that have ended, well or not. */
  done: number;
  /** All the fits. */
  total: number;
  /** Milliseconds since the call began. */
  elapsed: number;
}

/** The options of {@link curveFitEach}. `signal` and `maxTime` end the whole call, and the rest hold for each fit. */
export interface EachOptions extends Omit<CurveOptions, 'onProgress' | 'journal' | 'sigma' | 'trials'> {
  /** The column whose value, a string or a number, says which fit a row belongs to. */
  by?: string;
  /** The standard deviation of the left side. */
  sigma?: EachScale;
  /** For a binomial fit: the number of trials. */
  trials?: EachScale;
  /** Called as fits end. The run waits for a promise that it returns. */
  onProgress?: (progress: EachProgress) => unknown;
}

/** What {@link curveFitEach} found, as columns with an entry for each fit. Where there is no fit, a number is NaN. */
export interface CurveFits {
  /** Each group's value, in order of first appearance, or the numbers of a matrix's rows. */
  keys: (string | number)[];
  /** The fitted values, by parameter. */
  params: Record<string, Float64Array>;
  /** Their standard errors. */
  stderr: Record<string, Float64Array>;
  /** The sum of squares, or the deviance. */
  fun: Float64Array;
  /** The share of the observations' variation that the curve explains. */
  r2: Float64Array;
  /** The rows that were fitted. It is 0 where there is no fit. */
  rows: Uint32Array;
  /** The degrees of freedom. */
  dof: Uint32Array;
  /** 1 for a fit that converged, and 0 for any other. */
  success: Uint8Array;
  /** Why the call ended. Unless it is `'done'`, some fits were not reached. */
  reason: 'done' | 'aborted' | 'maxTime' | 'error';
  /** The reasons to look twice at one fit. */
  warnings(index: number): Warning<string, Record<string, number>>[];
  /** How one fit ended, or why there is none. The wording may change. */
  message(index: number): string;
  /** A formula in the parameters, for every fit, with its standard error and its interval. The default level is 0.95. */
  derive(quantity: string, level?: number): Record<'value' | 'stderr' | 'lower' | 'upper', Float64Array>;
  /** The whole result of one fit, with its profiles and bands. It rejects with the reason if there is none. */
  get(index: number): Promise<CurveResult>;
}
