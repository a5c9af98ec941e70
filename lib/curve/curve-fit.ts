import { tableOf } from '../arguments/columns.js';
import type { ColumnsByName } from '../arguments/columns.js';
import { wrongType } from '../arguments/errors.js';
import type { WithGlobal, WithMinima } from '../search/run/types.js';
import { isDiscrete } from '../search/space/parameters.js';
import type { CheckedBy, CheckedStart, ParamsFor, UncheckedStart } from '../search/space/checked.js';
import type { NamedStart, Params } from '../search/space/types.js';
import { complete } from '../support/work.js';
import type { Work } from '../support/work.js';
import { fitAsBlackBox } from './black-box-fit.js';
import { PROGRAM } from './caller.js';
import type { Caller } from './caller.js';
import { checkingCall } from './formula-call.js';
import type { FormulaCall } from './formula-call.js';
import { fitFormula } from './formula-fit.js';
import { fitFunction } from './function-fit.js';
import type { ModelFunction } from './function-fit.js';
import { groupedCall } from './grouped/call.js';
import type { GroupedCall } from './grouped/call.js';
import { fitGrouped } from './grouped/fit.js';
import { checkOptions, checkTimeless } from './options.js';
import type { Options } from './options.js';
import type { CurveSolution } from './result.js';
import { checkTrajectories } from './series.js';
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
  return (await fitCurve(model, data, parameters, options, PROGRAM)).result;
}

/** `curveFit` for any caller, on unchecked arguments. */
export async function fitCurve(
  model: unknown,
  data: unknown,
  parameters: unknown,
  options: unknown,
  caller: Caller,
): Promise<CurveSolution> {
  if (typeof model !== 'string' && typeof model !== 'function')
    throw wrongType('model', 'a formula or a function', model);
  const table = tableOf(data, 'data');
  const given = checkOptions(options);
  if (typeof model === 'string') return fitText(model, table, parameters ?? {}, given, caller);
  checkTimeless(given);
  return fitFunction(model as ModelFunction, table, parameters, given);
}

async function fitText(
  text: string,
  data: ColumnsByName,
  parameters: unknown,
  options: Options,
  caller: Caller,
): Promise<CurveSolution> {
  function* checking(): Work<FormulaCall | GroupedCall> {
    const call = yield* checkingCall(text, data, parameters, options, caller);
    yield* checkTrajectories(call, data);
    return call.model.formula.grouped.size > 0 ? yield* groupedCall(call, data, parameters as ColumnsByName) : call;
  }
  const call = await complete(checking());
  if ('pooled' in call) return fitGrouped(call);
  if (options.journal === undefined && !call.parameters.some(isDiscrete)) return fitFormula(call);
  return fitAsBlackBox(call, (relaxed, rough) => fitText(text, data, relaxed, rough, caller));
}
