import { tableOf } from '../arguments/columns.js';
import type { ColumnsByName } from '../arguments/columns.js';
import { wrongType } from '../arguments/errors.js';
import { isDiscrete } from '../search/space/parameters.js';
import { complete } from '../support/work.js';
import type { Work } from '../support/work.js';
import { fitAsBlackBox } from './black-box-fit.js';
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
