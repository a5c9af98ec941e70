import { band } from '../../curve/bands.js';
import type { FittedCurve } from '../../curve/bands.js';
import { predict } from '../../curve/predict.js';
import type { CurveSolution } from '../../curve/result.js';
import type { CurveResult } from '../../curve/types.js';
import type { Equation } from '../../formula/formula.js';
import { columnsFor } from '../report/axes.js';
import type { CurveView, ResponseView } from '../report/curve.js';
import { groupingBy } from './levels.js';
import type { LevelColumns } from './levels.js';
import type { CurveProblem } from './problem.js';
import { measuredRows, observedIn } from './responses.js';

function levelsAt({ labels, numbers }: CurveProblem, { curve }: FittedCurve, rows: Uint32Array): LevelColumns {
  const columns = Array.from(curve.levels?.keys() ?? [], (name) => {
    const all = labels.get(name) ?? numbers[name];
    return [name, Array.from(rows, (i) => all[i])] as const;
  });
  return Object.fromEntries(columns);
}

function responseView(
  problem: CurveProblem,
  equation: Equation,
  fitted: FittedCurve,
  rows: Uint32Array,
  residuals: Float64Array,
): ResponseView {
  const { curve, family } = fitted;
  const [data, levels] = [observedIn(problem, equation, rows), levelsAt(problem, fitted, rows)];
  return {
    ...data,
    predicted: predict(curve, { ...columnsFor(data), ...levels }),
    residuals,
    family,
    band: (columns) => band(fitted, columns),
    grouping: curve.levels?.size ? groupingBy(levels, curve, residuals) : undefined,
  };
}

/** Each response beside its curve, and the number of rows that any of them has. */
export function responseViews(problem: CurveProblem, solution: CurveSolution): Pick<CurveView, 'responses' | 'rows'> {
  const { residuals } = solution.result as unknown as CurveResult;
  const [curves, isUsed] = [[...solution.curves.values()], new Uint8Array(problem.table.rows)];
  let first = 0;
  const responses = problem.formula.equations.map((equation, k) => {
    const rows = measuredRows(problem, equation);
    for (const i of rows) isUsed[i] = 1;
    return responseView(problem, equation, curves[k], rows, residuals.subarray(first, (first += rows.length)));
  });
  return { responses, rows: isUsed.reduce((count, used) => count + used, 0) };
}
