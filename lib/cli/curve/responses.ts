// The data of each of a model's equations.
import { namesOf } from '../../formula/expression.js';
import type { Equation } from '../../formula/formula.js';
import { counted, quoted, whole } from '../output/words.js';
import type { CurveProblem } from './problem.js';
import { columnsIn, scaleFor } from './scale.js';

function columnsFor({ options }: CurveProblem, { target, left, right }: Equation): string[] {
  return [...namesOf('column', left, right), ...columnsIn(scaleFor(target, options.sigma ?? options.trials))];
}

/** The rows that have all that an equation reads. */
function measuredRows(problem: CurveProblem, equation: Equation): Uint32Array {
  const columns = columnsFor(problem, equation).map((name) => problem.numbers[name]);
  let rows = new Uint32Array(problem.table.rows).map((_, i) => i);
  for (const values of columns) if (values.includes(NaN)) rows = rows.filter((i) => !Number.isNaN(values[i]));
  return rows;
}

/**
 * The library takes a response as not measured where its left side is NaN, so that is set where its sigma or a column
 * on its right is missing. It gives a note for each response that lacks rows.
 */
export function markUnmeasured(problem: CurveProblem): string[] {
  const { formula, numbers, table } = problem;
  return formula.equations.flatMap((equation) => {
    const rows = measuredRows(problem, equation);
    if (rows.length === table.rows) return [];
    const ofOthers = formula.equations.flatMap((other) => (other === equation ? [] : columnsFor(problem, other)));
    for (const name of namesOf('column', equation.left).filter((own) => !ofOthers.includes(own))) {
      const values = new Float64Array(table.rows).fill(NaN);
      for (const i of rows) values[i] = numbers[name][i];
      numbers[name].set(values);
    }
    const lacking = `${counted(table.rows - rows.length, 'row')} of ${whole(table.rows)}`;
    return [`Left out ${lacking} with a missing value, in the fit of ${quoted(equation.target)}.`];
  });
}
