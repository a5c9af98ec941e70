import { band } from '../../curve/bands.js';
import { predict } from '../../curve/predict.js';
import type { CurveSolution } from '../../curve/result.js';
import type { CurveResult } from '../../curve/types.js';
import type { CurveView, ResponseView } from '../report/curve.js';
import type { CurveProblem } from './problem.js';
import { measuredRows, observedIn } from './responses.js';

/** Each response beside its curve, and the number of rows that any of them has. */
export function responseViews(problem: CurveProblem, solution: CurveSolution): Pick<CurveView, 'responses' | 'rows'> {
  const { residuals } = solution.result as unknown as CurveResult;
  const [curves, isUsed] = [[...solution.curves.values()], new Uint8Array(problem.table.rows)];
  let first = 0;
  const responses = problem.formula.equations.map((equation, k): ResponseView => {
    const rows = measuredRows(problem, equation);
    for (const i of rows) isUsed[i] = 1;
    const data = observedIn(problem, equation, rows);
    return {
      ...data,
      // A curve that reads no column is given one, to tell it the number of rows.
      predicted: predict(curves[k].curve, { ...data.inputs, ...(!equation.right.varies && { row: data.observed }) }),
      residuals: residuals.subarray(first, (first += rows.length)),
      band: (columns) => band(curves[k], columns),
      family: curves[k].family,
    };
  });
  return { responses, rows: isUsed.reduce((count, used) => count + used, 0) };
}
