// The fit of a formula with grouped parameters, from the copy of its data to its result.
import { GroupedProblem } from '../../fitting/grouped/problem.js';
import { NativeRows } from '../../fitting/native/rows.js';
import type { Assessment } from '../../inference/assessment.js';
import type { Reopen } from '../../inference/intervals.js';
import { solutionOf } from '../../inference/result.js';
import { Turn } from '../../kernels/turns.js';
import { dot } from '../../linalg/dense.js';
import { costOf } from '../../search/methods/gauss-newton/problem.js';
import type { ControlRequest } from '../../search/protocol.js';
import { Control } from '../../search/run/control.js';
import { answerOf } from '../../search/run/result.js';
import { complete, drive } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { checkObservations, EXTREME } from '../failures.js';
import { sumOver } from '../formula-fit.js';
import { formulaSolution, observationsOf, withHints } from '../formula-result.js';
import type { Observations } from '../observations.js';
import { reopeningAs } from '../reopen.js';
import { checkMeans } from '../result.js';
import type { CurveSolution } from '../result.js';
import type { GroupedCall } from './call.js';
import { GroupedStrategy } from './strategy.js';

function reopening(call: GroupedCall, x: Float64Array, magnitude: number): Reopen {
  const { model, layout, columns, parameters, sources, rows: count } = call;
  const grouped = { model, layout, columns, place: String };
  return reopeningAs({ parameters, sources, rows: count }, x, (rows, control, turn, search) => {
    const problem = new GroupedProblem(grouped, rows, control, turn, magnitude);
    return search(() => problem, 1);
  });
}

function* solutionAt(
  problem: GroupedProblem,
  call: GroupedCall,
  end: Assessment,
  observations: Observations,
): Work<CurveSolution> {
  const { control, space, robust } = problem;
  checkMeans(end, call.options);
  const coordinates = new Float64Array(answerOf(control, end).x);
  const x = space.outward(coordinates);
  const residuals = yield* problem.allResiduals(x, call.order);
  const squares = yield* sumOver(residuals, (stretch) => dot(stretch, stretch));
  const f = robust ? yield* sumOver(residuals, (stretch) => costOf(stretch, robust)) : squares;
  const solution = solutionOf(control, { ...withHints(end, call), at: { x: coordinates, f } }, residuals, {
    robust,
    reopen: reopening(call, x, observations.magnitude),
    definitions: call.model.formula.definitions,
    isGrouped: true,
  });
  return formulaSolution(solution, call, observations, squares);
}

export async function fitGrouped(call: GroupedCall): Promise<CurveSolution> {
  const { options, start, model, sources, place } = call;
  const [rows, turn] = [new NativeRows(call.rows, sources.length), new Turn()];
  const control = new Control({ maxEvaluations: Infinity, ...start, ...options }, true);
  try {
    await complete(rows.fill(sources));
    const observations = await complete(observationsOf(call, rows));
    const { magnitude } = observations;
    if (!(magnitude > 1 / EXTREME)) await complete(checkObservations({ model, rows, place }, magnitude));
    const problem = new GroupedProblem(call, rows, control, turn, magnitude);
    return await control.supervise(
      () => drive(new GroupedStrategy(problem, call).run(), (request) => control.answer(request as ControlRequest)),
      (end) => complete(solutionAt(problem, call, end, observations)),
    );
  } finally {
    turn.end();
    control.close();
    rows.close();
  }
}
