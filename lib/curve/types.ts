import type { Family } from '../fitting/families.js';
import type { NamedLeastSquaresResult, ResidualOptions } from '../least-squares/types.js';
import type { NamedOptions } from '../search/run/types.js';
import type { Band } from '../statistics/propagation.js';

/** Columns by name, each an array or a typed array. Only those that a formula uses need hold numbers. */
export type Columns<Data = Record<string, unknown>> = { readonly [Name in keyof Data]: ArrayLike<unknown> };

/** One number for all rows, one for each, or the name of a column of them. Each response may have its own. */
export type RowScale =
  number | ArrayLike<number> | string | Readonly<Record<string, number | ArrayLike<number> | string>>;

type Trimmed<Text> = Text extends `${' ' | '\t' | '`'}${infer Rest}` | `${infer Rest}${' ' | '\t' | '`'}`
  ? Trimmed<Rest>
  : Text;
type Split<Text, Mark extends string, Parts = never> = Text extends `${infer Part}${Mark}${infer Rest}`
  ? Split<Rest, Mark, Parts | Part>
  : Parts | Text;
type Uncommented<Line> = Line extends `${infer Code}#${string}` ? Code : Line;
type LeftOf<Statement> = Statement extends `${infer Left}=${infer Right}`
  ? Right extends `=${string}`
    ? never
    : Trimmed<Left> extends `${infer State}'`
      ? State
      : Trimmed<Left>
  : never;
type IfSeveral<Names, All = Names> = Names extends unknown ? ([All] extends [Names] ? never : Names) : never;

/** The responses of a model that has several, as far as the types of its text and its data show them. */
export type ResponsesOf<Text, Data> = string extends keyof Data
  ? never
  : Extract<IfSeveral<Extract<LeftOf<Split<Uncommented<Split<Text, '\n'>>, ';'>>, keyof Data>>, string>;

/** A value, or with several responses an object that has one for each. */
export type ByResponse<Value, Responses extends string> = [Responses] extends [never]
  ? Value
  : Record<Responses, Value>;

/** The options of `band` and `invert`. */
export interface BandOptions {
  /** Makes the interval hold a new observation, and not just the curve. For `invert` that is the default. */
  prediction?: boolean;
  /** That of the new observations, in any form that the fit takes. By default it is the fit's number or column. */
  sigma?: RowScale;
  /** The same for a binomial fit. */
  trials?: RowScale;
}

/** Where a curve gives a reading. */
export interface Inverse {
  /** NaN unless there is just one such place. */
  value: number;
  /** The ends of its confidence interval. One that the data leave open is infinite. */
  lower: number;
  upper: number;
  /**
   * - `'found'`: it lies among the data.
   * - `'extrapolated'`: it lies beyond them.
   * - `'outside'`: the curve never gives this reading.
   * - `'ambiguous'`: it does so more than once.
   */
  status: 'found' | 'extrapolated' | 'outside' | 'ambiguous';
  /** Every such place among the data, or else beyond them. */
  values: number[];
  /** The same for people. It is empty if all is well. */
  message: string;
}

/** What {@link compareFits} found. */
export interface Comparison {
  /** F, or the fall in the deviance where the dispersion is known. */
  statistic: number;
  /** How many more parameters the fuller fit determines. */
  dof: number;
  /** The chance of so large a statistic, if the simpler model is right. */
  p: number;
}

/** The options of {@link curveFit}. */
export interface CurveOptions<Params = Record<string, number>>
  extends NamedOptions<Params>, Omit<ResidualOptions, 'sigma'> {
  /** The standard deviation of the left side. */
  sigma?: RowScale;
  /** How the left side scatters about the right. Under any but the default, `'gaussian'`, `fun` is the deviance. */
  family?: Family;
  /** For a binomial fit: the number of trials, in the same forms as `sigma`. The default is 1. */
  trials?: RowScale;
  /** For differential equations: the column of times. The default is `t`, or else `time`. */
  time?: string;
  /** For differential equations: a column that splits the rows into separate trajectories. */
  series?: string;
  /** Tries many starts even where starts are given, and gives `minima`. */
  global?: boolean;
}

/**
 * What {@link curveFit} found. `residuals` are the model less the observations, over `sigma`, or deviance residuals. With
 * grouped parameters, `covariance` is made when it is read, and is not among the keys.
 */
export type CurveResult<
  Params = Record<string, number>,
  Responses extends string = never,
> = NamedLeastSquaresResult<Params> & {
  /** The share of the observations' variation, or of their deviance, about each response's mean, that the curve explains. NaN if they are constant. */
  r2: number;
  /** As R's `nls` and `glm` give it. Like the next three, it is NaN for a robust fit or a quasi family. */
  logLikelihood: number;
  /** Akaike's information criterion. A dispersion that is estimated counts as a parameter. */
  aic: number;
  /** The same, corrected for few rows. */
  aicc: number;
  /** Schwarz's criterion. */
  bic: number;
  /** Under `global`: the best distinct local minima, best first. */
  minima?: { x: Float64Array; fun: number; params: Params }[];
  /** The curve at new rows: a formula's right side. A curve of one column also takes that column alone. */
  predict<Data extends Columns<Data>>(columns: Data | ArrayLike<unknown>): ByResponse<Float64Array, Responses>;
  /** For differential equations: every state at new rows, whether it was measured or not. */
  states<Data extends Columns<Data>>(columns: Data | ArrayLike<unknown>): Record<string, Float64Array>;
  /** The curve at new rows, with its pointwise confidence band, or that of new observations. The default level is 0.95. */
  band<Data extends Columns<Data>>(
    columns: Data | ArrayLike<unknown>,
    level?: number,
    options?: BandOptions,
  ): ByResponse<Band, Responses>;
  /** For a curve of one column: the value of that column at which the right side gives this reading. */
  invert(reading: number, level?: number, options?: BandOptions): Inverse;
};
