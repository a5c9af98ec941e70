import { carrying } from '../../search/run/control.js';
import { Interruption } from '../../search/run/interruption.js';
import { Stopped } from '../../search/run/termination.js';
import type { Checked } from '../../search/space/checked.js';
import { complete } from '../../support/work.js';
import { PROGRAM } from '../caller.js';
import type { Caller } from '../caller.js';
import { Batch } from './batch.js';
import { EachCall } from './call.js';
import { Outcomes } from './outcomes.js';
import { fitsOf } from './result.js';
import { EachRun } from './run.js';
import type { CurveFits, EachColumns, EachOptions, EachStart } from './types.js';

export type { CurveFits, EachColumns, EachMatrix, EachOptions, EachProgress, EachScale, EachStart } from './types.js';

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
  return fitEach(model, data, parameters, options, PROGRAM);
}

/** `curveFitEach` for any caller, on unchecked arguments. */
export async function fitEach(
  model: unknown,
  columns: unknown,
  parameters: unknown,
  options: unknown,
  caller: Caller,
): Promise<CurveFits> {
  const began = performance.now();
  const call = new EachCall(model, columns, parameters, options, caller);
  const data = await complete(call.group());
  const batch = await complete(Batch.of(call, data));
  const [{ signal, maxTime }, { absoluteSigma, robust }] = [call.limits, call.options];
  const outcomes = new Outcomes(data.keys.length, call.names.length, absoluteSigma, robust !== undefined);
  const interruption = new Interruption(signal, maxTime, began);
  const run = new EachRun(call, data, batch, outcomes, interruption);
  try {
    await run.run();
    return fitsOf(run, 'done');
  } catch (thrown) {
    if (thrown instanceof Stopped) return fitsOf(run, thrown.reason === 'maxTime' ? 'maxTime' : 'aborted');
    throw carrying(thrown, fitsOf(run, 'error'));
  } finally {
    interruption.close();
  }
}
