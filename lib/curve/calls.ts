// The two public fits. What they run is loaded by the first call, so that other programs do not wait for it.
/* eslint-disable @typescript-eslint/no-require-imports -- `import()` would copy the caller's data a turn late */
import type { WithGlobal, WithMinima } from '../search/run/types.js';
import type { Checked, CheckedBy, CheckedStart, ParamsFor, UncheckedStart } from '../search/space/checked.js';
import type { NamedStart, Params } from '../search/space/types.js';
import { PROGRAM } from './caller.js';
import type * as One from './curve-fit.js';
import type * as Each from './each/index.js';
import type { CurveFits, EachColumns, EachOptions, EachStart } from './each/types.js';
import type { Columns, CurveOptions, CurveResult, ResponsesOf } from './types.js';

/**
 * Fits a formula to columns of data, and gives the parameters with their errors. It needs no guess. The fit is native,
 * with exact derivatives, and a long one runs off the event loop. Limits, aborts and errors end it as they do `minimize`.
 *
 * The columns are copied. Long ones are copied over several turns of the loop, so leave them as they are meanwhile.
 *
 * @param formula A name in it is a column if the data have it, and otherwise a parameter. `ec50[drug]` is one for each level of a column.
 * @param parameters Starts, ranges and the like, for any of the parameters or none.
 * @example
 * ```js
 * const { params, stderr } = await curveFit('y = a * exp(-k * t) + c', { t, y });
 * ```
 */
export function curveFit<
  Data extends Columns<Data>,
  Text extends string = string,
  Key extends string = never,
  Global extends boolean = boolean,
>(
  formula: Text,
  data: Data,
  parameters?: CheckedBy<NamedStart, Key>,
  options?: WithGlobal<CurveOptions, Global>,
): Promise<WithMinima<CurveResult<Record<string, number>, ResponsesOf<Text, Data>>, Global>>;
/**
 * Fits a function by {@link leastSquares}, on this thread. It is called for each entry of `x`, which may be of any type.
 *
 * @param parameters A start or a range for every parameter.
 * @example
 * ```js
 * const { params } = await curveFit((x, { a, k }) => a * Math.exp(-k * x), { x, y }, { a: 1, k: 0.1 });
 * ```
 */
export function curveFit<
  X,
  const Start extends NamedStart,
  Key extends string = never,
  Global extends boolean = boolean,
>(
  model: (x: X, params: Params<Start>) => number | PromiseLike<number>,
  data: { readonly x: ArrayLike<X>; readonly y: ArrayLike<number> },
  parameters: CheckedBy<Start, Key>,
  options?: WithGlobal<CurveOptions<Params<Start>>, Global>,
): Promise<WithMinima<CurveResult<Params<Start>>, Global>>;
/** With no column `x`, the function gets the entry of the one column beside `y`, or an object if there are several. */
export function curveFit<
  const Start extends NamedStart,
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- X is whatever the model declares
  X = number,
  Key extends string = never,
  Global extends boolean = boolean,
>(
  model: (x: X, params: Params<Start>) => number | PromiseLike<number>,
  data: Columns,
  parameters: CheckedBy<Start, Key>,
  options?: WithGlobal<CurveOptions<Params<Start>>, Global>,
): Promise<WithMinima<CurveResult<Params<Start>>, Global>>;
/** @hidden For short errors, as `search/space/checked.ts` explains. */
export function curveFit<const Start extends UncheckedStart, Data extends Columns<Data>, X = number>(
  model: string | ((x: X, params: ParamsFor<Start>) => number | PromiseLike<number>),
  data: Data & { readonly x?: ArrayLike<X> },
  parameters: CheckedStart<Start> | undefined,
  options?: CurveOptions<ParamsFor<Start>>,
): Promise<CurveResult<ParamsFor<Start>>>;
export async function curveFit(
  model: unknown,
  data: unknown,
  parameters?: unknown,
  options?: unknown,
): Promise<unknown> {
  const { fitCurve } = require('./curve-fit.js') as typeof One;
  return (await fitCurve(model, data, parameters, options, PROGRAM)).result;
}

/**
 * Fits one model to each of many groups of rows: the wells of a plate, or the pixels of an image. A formula's fits run
 * side by side in the addon, on all threads, and need no guess. A row with NaN is left out of its fit, and a group that
 * cannot be fitted fails alone. An abort or a time limit keeps the fits that are done.
 *
 * Long columns are not copied, so leave them as they are while the call runs, and while `get`, `derive` or `warnings` may
 * still be called.
 *
 * @param model A formula, or a function as {@link curveFit} takes it, whose fits are made one after another.
 * @example
 * ```js
 * const plate = await curveFitEach('y = a * exp(-k * t) + c', { t, y, well }, {}, { by: 'well' });
 * const image = await curveFitEach('y = a * exp(-k * t) + c', { t, y: { data, rows, cols } });
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- X is whatever the model declares
export function curveFitEach<Data extends EachColumns<Data>, X = number, Start extends EachStart = EachStart>(
  model: string | ((x: X, params: Record<string, number>) => number | PromiseLike<number>),
  data: Data,
  parameters?: Checked<Start>,
  options?: EachOptions,
): Promise<CurveFits> {
  const { fitEach } = require('./each/index.js') as typeof Each;
  return fitEach(model, data, parameters, options, PROGRAM);
}
