// A formula's fit in the addon, from the copy of its data to its result.
import { messageOf } from '../arguments/errors.js';
import { withErrors } from '../least-squares/result.js';
import type { AnyFit } from '../least-squares/result.js';
import { Ending } from '../search/run/ending.js';
import { carrying, namingUndetermined } from '../search/run/perform.js';
import { Space } from '../search/space/space.js';
import { checkObservations, exhaustedAmplitudes, EXTREME, whereNotFinite } from './diagnosis.js';
import type { Fit } from './fitting.js';
import { Fitting } from './fitting.js';
import { hintsFor } from './names.js';
import { Rows } from './native/rows.js';
import { Plan } from './plan.js';
import { formulaCurve, withCurve } from './predict.js';
import type { Task } from './task.js';

/** A spread this small beside the observations is rounding: they are constant. */
const CONSTANT = 64 * Number.EPSILON;

/** The weighted observations' sum of squares about their mean, or NaN if they are constant. Also sets the magnitude. */
async function variation(fitting: Fitting): Promise<number> {
  const { model } = fitting.task;
  const { fun, factor } = await fitting.measure(model.baseline, new Float64Array(1));
  fitting.magnitude = Math.sqrt(fun);
  if (!(fitting.magnitude > 1 / EXTREME)) await checkObservations(fitting, fitting.magnitude);
  return factor[3] > CONSTANT * fitting.magnitude ? factor[3] ** 2 : NaN;
}

/** The whole message of a fit with nothing to remark on. */
export const CONVERGED = 'Converged to a local minimum.';

interface Verdict extends Pick<Ending, 'reason' | 'message'> {
  /** Whether the fit is at or near a minimum. Errors mean nothing elsewhere. */
  settled?: boolean;
}

async function verdictOn(fitting: Fitting, fit: Fit): Promise<Verdict> {
  const { status } = fit;
  if (status === 'target') {
    return { reason: status, message: `The loss reached the target of ${fitting.task.options.target ?? 0}.` };
  }
  if (status === 'notFinite') {
    const where = await whereNotFinite(fitting, fitting.task.start);
    return { reason: status, message: ['The formula is NaN or infinite at every point tried.', ...where].join(' ') };
  }
  const name = exhaustedAmplitudes(fitting, fit).at(0);
  if (name !== undefined) {
    const advice = 'Subtract an origin from the column, as in exp(-k*(t - 2000)), or change its units.';
    return { reason: 'stalled', message: `${name} is too large or too small to be fitted further. ${advice}` };
  }
  return status === 'converged'
    ? { reason: status, message: CONVERGED, settled: true }
    : {
        reason: 'stalled',
        message: 'No step lowers the sum of squares, but this is not clearly a minimum.',
        settled: true,
      };
}

/** The fit itself, and the other minima that were confirmed. */
function minimaOf({ minima }: Plan, fit: Fit): Fit[] {
  const others = minima.slice(1).filter(({ status, fun }) => status === 'converged' && fun > fit.fun);
  return Number.isNaN(fit.fun) ? [] : [fit, ...others];
}

async function resultOf(plan: Plan, fit: Fit, { reason, message, settled }: Verdict, total: number): Promise<AnyFit> {
  const { task, budget, rows } = plan.fitting;
  const { model, parameters, lower, upper, options, byName } = task;
  const names = model.layout.parameters;
  const uncertainty = settled ? await plan.assess(fit) : undefined;
  const undetermined = uncertainty?.undetermined.map((j) => names[j]) ?? [];
  const sentences = [message, ...plan.remarks];
  if (undetermined.length > 0) sentences.push(namingUndetermined(undetermined), ...hintsFor(undetermined, task.unused));
  const squares = plan.scale === undefined ? fit.fun : (await plan.fitting.measure(model.squares, fit.x)).fun;

  const found = {
    x: fit.x.slice(),
    fun: fit.fun,
    params: byName(fit.x),
    nfev: budget.nfev,
    njev: budget.nfev,
    nit: budget.nit,
    violation: 0,
    success: reason === 'converged' || reason === 'target',
    reason,
    message: sentences.join(' '),
    undetermined,
    residuals: await rows.drain(model.residuals, fit.x),
    r2: 1 - squares / total,
    ...(plan.scale !== undefined && { robustScale: plan.scale }),
    ...(options.global && {
      minima: minimaOf(plan, fit).map(({ x, fun }) => ({ x: x.slice(), fun, params: byName(x) })),
    }),
  };
  // The addon works in the user's own values.
  const space = new Space(parameters.map((parameter) => (parameter.log ? { ...parameter, log: false } : parameter)));
  const result = withErrors(found, { x0: fit.x, box: { lower, upper }, space }, rows.count, uncertainty);
  return withCurve(result, formulaCurve(model.formula.right, names, fit.x), uncertainty);
}

export async function fitFormula(task: Task): Promise<AnyFit> {
  const rows = new Rows(task.rows, task.sources.length);
  const fitting = new Fitting(task, rows);
  try {
    await rows.fill(task.sources);
    const total = await variation(fitting);
    const plan = new Plan(fitting);
    let fit: Fit;
    try {
      fit = await plan.run();
    } catch (thrown) {
      const ending = thrown instanceof Ending ? thrown : new Ending('error', messageOf(thrown));
      const result = await resultOf(plan, await fitting.measure(plan.objective, fitting.best.x), ending, total);
      if (ending === thrown) return result;
      throw carrying(thrown, result);
    }
    return await resultOf(plan, fit, await verdictOn(fitting, fit), total);
  } finally {
    fitting.interruption.close();
    rows.close();
  }
}
