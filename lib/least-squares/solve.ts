import type { Evaluator } from '../evaluators/evaluator.js';
import { BlackBoxProblem } from '../fitting/black-box.js';
import type { Likelihood } from '../fitting/black-box.js';
import { localFit } from '../fitting/local-fit.js';
import { notFitted } from '../fitting/problem.js';
import { assess } from '../inference/assessment.js';
import type { Assessment } from '../inference/assessment.js';
import type { Estimate } from '../inference/derived.js';
import type { Reopen } from '../inference/intervals.js';
import { solutionOf } from '../inference/result.js';
import type { Solution } from '../inference/result.js';
import { Domain } from '../search/domain.js';
import type { MixedSetting } from '../search/methods/discrete/grid.js';
import type { Search } from '../search/protocol.js';
import { REMARKS } from '../search/run/control.js';
import { Driver, settingOf } from '../search/run/driver.js';
import { searchGlobally } from '../search/run/global.js';
import { perform } from '../search/run/perform.js';
import type { Strategy } from '../search/run/perform.js';
import { answerOf } from '../search/run/result.js';
import { Run } from '../search/run/run.js';
import type { RunArguments } from '../search/run/run.js';
import type { Start } from '../search/space/start.js';
import { descendMixedSquares } from '../search/strategies/mixed-squares.js';
import { ownLoss, residualObjective } from './objective.js';
import type { Derivatives } from './objective.js';
import type { ResidualOptions } from './types.js';

/** A call's checked options. */
export type SolveOptions = ResidualOptions &
  Omit<RunArguments, keyof Start | 'evaluator' | 'objective'> &
  Derivatives & { likelihood?: Likelihood };

/** Evaluates the same residuals again, with no journal and none of the fit's limits or listeners. */
function reopening(
  { x0, box, space, evaluator, objective }: RunArguments,
  differentiable: boolean,
  likelihood?: Likelihood,
): Reopen {
  return async (limits, search) => {
    const run = new Run({ x0, box, space, evaluator, objective, maxEvaluations: Infinity, ...limits }, undefined);
    const setting = { ...settingOf(run, x0), differentiable };
    try {
      await new Driver(run).drive(search(() => new BlackBoxProblem(setting, space, likelihood), setting.width));
    } finally {
      run.close();
    }
  };
}

/** What only the caller of {@link solve} knows. */
export interface Amendments extends Pick<Estimate, 'definitions'> {
  assessment?: (end: Assessment) => Assessment;
  /** In place of evaluating the residuals again. */
  reopen?: (x: Float64Array, residuals: Float64Array) => Reopen;
}

/** `leastSquares`, on checked arguments. */
export function solve(
  evaluator: Evaluator,
  start: Start,
  options: SolveOptions,
  { assessment = (end) => end, reopen, definitions }: Amendments = {},
): Promise<Solution> {
  const { x0, box, space } = start;
  const lossFor = ownLoss(options, x0.length - notFitted({ space, domain: Domain.around(x0, box) }).length);

  function* fitAndAssess(setting: MixedSetting, x: Float64Array): Search<Assessment> {
    const problem = new BlackBoxProblem(setting, space, options.likelihood);
    return yield* assess(problem, yield* localFit(problem, x, options), options.absoluteSigma);
  }

  const strategy: Strategy = (run, x) => {
    const setting = settingOf(run, x);
    if (!options.global || setting.domain.free.length === 0)
      return new Driver(run).drive(fitAndAssess(setting, new Float64Array(x)));
    return searchGlobally(run, x, {
      descend: (side, from) =>
        descendMixedSquares({ ...side, robust: from.residuals && lossFor(from.residuals) }, from),
      polish: (side, from) => fitAndAssess(side, from.x),
    });
  };

  const task = { ...options, ...start, evaluator, objective: residualObjective(options, space, lossFor) };
  return perform(task, strategy, (run, end: Assessment) => {
    const answer = answerOf(run, end);
    const residuals = answer.residuals?.slice() ?? new Float64Array();
    const differentiable = task.objective.derivative !== undefined && !run.remarks.has(REMARKS.wrongJacobian);
    return solutionOf(run, { ...assessment(end), message: end.message }, residuals, {
      robust: end.robust ?? lossFor(residuals),
      reopen:
        reopen?.(space.outward(new Float64Array(answer.x)), residuals) ??
        reopening(task, differentiable, options.likelihood),
      definitions,
    });
  });
}
