// A formula's fit in the addon, from the copy of its data to its result.
import { messageOf, outOfRange } from '../arguments/errors.js';
import { withErrors } from '../least-squares/result.js';
import type { AnyFit } from '../least-squares/result.js';
import { Ending } from '../search/run/ending.js';
import { carrying, namingUndetermined } from '../search/run/perform.js';
import { Space } from '../search/space/space.js';
import type { Fit } from './fitting.js';
import { Fitting } from './fitting.js';
import { compile } from './formula/compile.js';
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
  if (Number.isNaN(fun)) {
    const { left, target } = model.formula;
    await fitting.rows.scan(compile([left], model.layout), fitting.task.start, ([values], begin) => {
      const row = values.findIndex((value) => !Number.isFinite(value));
      if (row >= 0)
        throw Object.assign(outOfRange(`${target} at index ${begin + row}`, 'finite', values[row]), {
          row: begin + row,
        });
    });
    throw new RangeError(`the squares of ${target} overflow: fit it in other units, or give a sigma of its size`);
  }
  fitting.magnitude = Math.sqrt(fun);
  return factor[3] > CONSTANT * fitting.magnitude ? factor[3] ** 2 : NaN;
}

type Verdict = Pick<Ending, 'reason' | 'message'>;

function verdictOn({ status }: Fit, { options }: Task): Verdict {
  const reason = status === 'running' ? 'stalled' : status;
  const messages = {
    converged: 'Converged to a local minimum.',
    target: `The loss reached the target of ${options.target ?? 0}.`,
    notFinite: 'At every point tried, the formula is NaN or infinite in some row.',
    stalled: 'No step lowers the sum of squares, but this is not clearly a minimum.',
  };
  return { reason, message: messages[reason] };
}

/** @param measured - False if a limit ended the fit: errors mean nothing away from a minimum. */
async function resultOf(plan: Plan, fit: Fit, ending: Verdict, total: number, measured: boolean): Promise<AnyFit> {
  const { task, budget, rows } = plan.fitting;
  const { model, parameters, lower, upper, options, byName } = task;
  const { reason } = ending;
  const names = model.layout.parameters;
  const uncertainty = measured ? await plan.assess(fit) : undefined;
  const undetermined = uncertainty?.undetermined.map((j) => names[j]) ?? [];
  const sentences = [ending.message, ...plan.remarks];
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
    ...(options.global && { minima: plan.minima.map(({ x, fun }) => ({ x: x.slice(), fun, params: byName(x) })) }),
  };
  // The addon works in the user's own values.
  const space = new Space(parameters.map((parameter) => ({ ...parameter, log: false })));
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
      const result = await resultOf(plan, await fitting.measure(plan.objective, fitting.best.x), ending, total, false);
      if (ending === thrown) return result;
      throw carrying(thrown, result);
    }
    return await resultOf(
      plan,
      fit,
      verdictOn(fit, task),
      total,
      fit.status === 'converged' || fit.status === 'stalled',
    );
  } finally {
    fitting.interruption.close();
    rows.close();
  }
}
