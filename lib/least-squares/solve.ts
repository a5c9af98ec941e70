import type { Evaluator } from '../evaluators/evaluator.js';
import { dot, vector } from '../linalg/dense.js';
import type { Fit } from '../search/plans/least-squares.js';
import { descendMixed, fitMixed } from '../search/plans/mixed-squares.js';
import type { MixedFit } from '../search/plans/mixed-squares.js';
import { Driver, settingOf } from '../search/run/drive.js';
import { Ending } from '../search/run/ending.js';
import { searchGlobally } from '../search/run/global.js';
import { perform, resultOf } from '../search/run/perform.js';
import type { Plan } from '../search/run/perform.js';
import type { Run, Task } from '../search/run/run.js';
import type { Start } from '../search/space/start.js';
import { effectiveSquares } from '../statistics/robust.js';
import { Uncertainty } from '../statistics/uncertainty.js';
import { residualObjective, robustFor } from './objective.js';
import { notFitted, withErrors } from './result.js';
import type { AnyFit } from './result.js';
import type { ResidualOptions } from './types.js';

/** A call's checked options. */
export type Given = ResidualOptions &
  Omit<Task, keyof Start | 'evaluator' | 'objective'> & { jacobian?: (point: unknown) => unknown };

export interface Solution {
  result: AnyFit & { residuals: Float64Array; robustScale?: number };
  /** In the user's values. It is missing if the run ended before it could be measured. */
  uncertainty?: Uncertainty;
}

const MESSAGES: Record<Fit['verdict'], string> = {
  converged: 'Converged to a local minimum.',
  stalled:
    'No step lowers the sum of squares, but its slope is not 0. The residuals may have a kink, a jump or an edge here.',
  notFinite: 'The residuals are NaN or infinite at the start, and at every point tried around it.',
};

const UNRESPONSIVE = 'The residuals do not respond to any parameter here. Check the model, or try another start.';

function endingOf(
  { verdict, best, noisy, edges = [], linearization }: Fit,
  start: Start,
  undetermined: number[],
): Ending {
  const level = linearization?.factor.every((row) => row.every((entry) => entry === 0));
  const movable = linearization?.fixed?.length !== start.x0.length;
  if (level && movable && best.f > 0) return new Ending('stalled', UNRESPONSIVE, undetermined);
  const sentences = [MESSAGES[verdict]];
  if (noisy) sentences.push('The residuals are noisy or rounded, which limits its precision.');
  if (edges.length > 0) {
    const names = new Intl.ListFormat('en-GB').format(edges.map((i) => start.space.label(i)));
    sentences.push(`It is at the edge of where the residuals are finite: give ${names} a bound.`);
  }
  return new Ending(verdict, sentences.join(' '), undetermined);
}

function uncertaintyOf(
  { best, linearization, robust }: Fit,
  start: Start,
  absoluteSigma?: boolean,
): Uncertainty | undefined {
  if (!linearization) return undefined;
  const { space } = start;
  const { x, residuals } = best;
  const [values, fixed] = [space.outward(x), notFitted(start)];
  const factor = linearization.factor.map((row) => vector(x.length, (j) => row[j] / space.stretch(values, j)));
  const squares = robust
    ? effectiveSquares(robust.loss, robust.scale, residuals, x.length - fixed.length)
    : dot(residuals, residuals);
  return new Uncertainty({ ...linearization, factor, squares, absoluteSigma, fixed });
}

/** `leastSquares`, on checked arguments. */
export async function solve(evaluator: Evaluator, start: Start, given: Given): Promise<Solution> {
  const fitted = start.x0.length - notFitted(start).length;
  let fit: MixedFit | undefined;
  let uncertainty: Uncertainty | undefined;

  function conclude(run: Run, found: MixedFit): Ending {
    fit = found;
    // The errors belong to this point. A lower value owes its place to rounding, noise or another robust scale.
    if (fit.linearization) run.best.overrule(fit.best.x, fit.best);
    uncertainty = uncertaintyOf(fit, start, given.absoluteSigma);
    const undetermined = [...(uncertainty?.undetermined ?? []), ...(fit.tied ?? [])].sort((a, b) => a - b);
    return endingOf(fit, start, undetermined);
  }

  const plan: Plan = async (run, x) => {
    fit = uncertainty = undefined;
    const robust = given.robust && { loss: given.robust, scale: given.robustScale };
    const setting = { ...settingOf(run, x), robust };
    if (!given.global || setting.domain.free.length === 0) {
      return conclude(run, await new Driver(run).drive(fitMixed(setting, new Float64Array(x))));
    }
    return searchGlobally(run, x, {
      descend: (side, from) => descendMixed({ ...side, robust }, from),
      polish: (side, from) => fitMixed({ ...side, robust }, from.x),
      conclude: (found) => conclude(run, found),
    });
  };

  const task = { ...given, ...start, evaluator, objective: residualObjective(given, start.space, fitted) };
  const result = await perform(task, plan, (run, ending) => {
    const residuals = run.best.value.residuals?.slice() ?? new Float64Array();
    const robustScale = (fit?.robust ?? robustFor(given, residuals, fitted))?.scale;
    const errors = withErrors(resultOf(run, ending), start, residuals.length, uncertainty);
    return Object.assign(errors, { residuals }, given.robust && { robustScale });
  });
  return { result, uncertainty };
}
