import { carrying } from '../../search/run/control.js';
import { Interruption } from '../../search/run/interruption.js';
import { Stopped } from '../../search/run/termination.js';
import { complete } from '../../support/work.js';
import type { Caller } from '../caller.js';
import { Batch } from './batch.js';
import { EachCall } from './call.js';
import { Outcomes } from './outcomes.js';
import { fitsOf } from './result.js';
import { EachRun } from './run.js';
import type { CurveFits } from './types.js';

export type { CurveFits, EachColumns, EachMatrix, EachOptions, EachProgress, EachScale, EachStart } from './types.js';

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
