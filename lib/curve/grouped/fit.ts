// The fit of a formula with grouped parameters, from the copy of its data to its result.
import { GroupedProblem } from '../../fitting/grouped/problem.js';
import type { Assessment } from '../../inference/assessment.js';
import type { Reopen } from '../../inference/intervals.js';
import { solutionOf } from '../../inference/result.js';
import { dot } from '../../linalg/dense.js';
import { costOf } from '../../search/methods/gauss-newton/problem.js';
import { answerOf } from '../../search/run/result.js';
import type { Work } from '../../support/work.js';
import { runNatively, sumOver } from '../formula-fit.js';
import { formulaSolution, withHints } from '../formula-result.js';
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

export const fitGrouped = (call: GroupedCall): Promise<CurveSolution> =>
  runNatively(call, (run, observations) => {
    const problem = new GroupedProblem(call, ...run);
    return {
      search: new GroupedStrategy(problem, call).run(),
      solutionAt: (end) => solutionAt(problem, call, end, observations),
    };
  });
