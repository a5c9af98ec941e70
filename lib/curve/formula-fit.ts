// A formula's fit in the addon, from the copy of its data to its result.
import { NativeProblem } from '../fitting/native/problem.js';
import { NativeRows } from '../fitting/native/rows.js';
import type { SolverProblem } from '../fitting/native/solver-problem.js';
import type { Assessment } from '../inference/assessment.js';
import { solutionOf } from '../inference/result.js';
import { Turn } from '../kernels/turns.js';
import { dot, range } from '../linalg/dense.js';
import { costOf } from '../search/methods/gauss-newton/problem.js';
import type { ControlRequest, Search } from '../search/protocol.js';
import { Control } from '../search/run/control.js';
import { answerOf } from '../search/run/result.js';
import { complete, drive, mapPaced, STRETCH } from '../support/work.js';
import type { Work } from '../support/work.js';
import { checkObservations, EXTREME } from './failures.js';
import type { FormulaCall } from './formula-call.js';
import { formulaSolution, observationsOf, withHints } from './formula-result.js';
import type { Observations } from './observations.js';
import { reopening } from './reopen.js';
import { checkMeans } from './result.js';
import type { CurveSolution } from './result.js';
import { FormulaStrategy } from './strategy.js';

/** A run that was cut short has so many milliseconds for its residuals, which keeps its end within 250 of the limit. */
const LAST_PASS = 150;

const UNFINISHED = 'There was no time for all the residuals, so the rest are NaN.';

/** The sum of something over each stretch of the residuals. */
export function* sumOver(residuals: Float64Array, term: (stretch: Float64Array) => number): Work<number> {
  const stretches = range(residuals.length / STRETCH).map((k) => residuals.subarray(k * STRETCH, (k + 1) * STRETCH));
  return (yield* mapPaced(stretches, STRETCH, term)).reduce((sum, part) => sum + part, 0);
}

function* solutionAt(
  problem: NativeProblem,
  call: FormulaCall,
  end: Assessment,
  observations: Observations,
): Work<CurveSolution> {
  const { control, model, rows, space, robust } = problem;
  checkMeans(end, call.options);
  const best = answerOf(control, end);
  const coordinates = new Float64Array(best.x);
  const x = space.outward(coordinates);
  const deadline = end.reason === 'maxTime' || end.reason === 'aborted' ? performance.now() + LAST_PASS : Infinity;
  const { values, whole } = yield* rows.drain(model.residuals, x, () => performance.now() > deadline);
  if (!whole) control.remarks.add(UNFINISHED);
  // The best point of a run that was stopped may have been judged on a sample of the rows, or not at all.
  const f = end.at || !whole ? best.f : yield* sumOver(values, (stretch) => costOf(stretch, robust));
  const squares = robust ? yield* sumOver(values, (stretch) => dot(stretch, stretch)) : f;
  const solution = solutionOf(control, { ...withHints(end, call), at: { x: coordinates, f } }, values, {
    robust,
    reopen: reopening({ ...call, squares, magnitude: observations.magnitude }, x),
    definitions: model.formula.definitions,
  });
  return formulaSolution(solution, call, observations, squares);
}

/** A fit's search, and how its end becomes a result. */
interface NativeFit {
  search: Search<Assessment>;
  solutionAt: (end: Assessment) => Work<CurveSolution>;
}

/** Copies a call's rows to the addon, checks them, and runs the fit that `setUp` makes on them. */
export async function runNatively(
  call: FormulaCall,
  setUp: (run: ConstructorParameters<typeof SolverProblem>, observations: Observations) => NativeFit,
): Promise<CurveSolution> {
  const { options, start, model, sources, caller } = call;
  const rows = new NativeRows(call.rows, sources.length);
  // Evaluations are cheap here, so the strategy's own rules end it unless the user sets a limit.
  const control = new Control({ maxEvaluations: Infinity, ...start, ...options }, true);
  const turn = new Turn();
  try {
    await complete(rows.fill(sources));
    const observations = await complete(observationsOf(call, rows));
    const { magnitude } = observations;
    if (!(magnitude > 1 / EXTREME)) await complete(checkObservations({ model, rows, place: caller.place }, magnitude));
    const fit = setUp([rows, control, turn, magnitude], observations);
    return await control.supervise(
      () => drive(fit.search, (request) => control.answer(request as ControlRequest)),
      (end) => complete(fit.solutionAt(end)),
    );
  } finally {
    turn.end();
    control.close();
    rows.close();
  }
}

export const fitFormula = (call: FormulaCall): Promise<CurveSolution> =>
  runNatively(call, (run, observations) => {
    const problem = new NativeProblem(call.model, ...run, call.caller.place);
    return {
      search: new FormulaStrategy(problem, call, observations.nullCost).run(),
      solutionAt: (end) => solutionAt(problem, call, end, observations),
    };
  });
