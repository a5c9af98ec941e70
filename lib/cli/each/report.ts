import { formulaCurve, predict } from '../../curve/predict.js';
import type { Equation } from '../../formula/formula.js';
import { observedIn } from '../curve/responses.js';
import type { CurveProblem } from '../curve/problem.js';
import { whole } from '../output/words.js';
import { onOneLine } from '../report/curve.js';
import { groupsSection } from '../report/groups.js';
import type { Grouping } from '../report/groups.js';
import type { Report } from '../report/report.js';
import { roundedTable } from './rows.js';
import type { EachView } from './rows.js';

const sumOf = (counts: Iterable<number>): number => [...counts].reduce((sum, count) => sum + count, 0);

function groupingOf({ labels }: CurveProblem, { right }: Equation, { by, fits }: EachView): Grouping {
  const { keys, params, r2, success } = fits;
  const names = Object.keys(params);
  // After an interruption, the groups that were not reached would pass for the worst.
  const isShown = (i: number): boolean => fits.reason === 'done' || !Number.isNaN(fits.fun[i]);
  const places = new Map(keys.map((key, i) => [key, isShown(i) ? i : -1]));
  return {
    groupOf: Int32Array.from(labels.get(by) ?? [], (label) => places.get(label) ?? -1),
    // R² is NaN where the data are constant, and then nothing is left to explain.
    misfit: r2.map((share, i) => (success[i] ? 1 - share || 0 : Infinity)),
    measure: 'failed fits, and then those with the lowest R²',
    describe(i) {
      const x = Float64Array.from(names, (name) => params[name][i]);
      const curve = formulaCurve(right, names, x);
      return {
        title: `${by} ${keys[i]}${success[i] ? '' : ' (failed)'}`,
        predict: (columns) => predict(curve, columns),
      };
    },
  };
}

export function eachReport(problem: CurveProblem, view: EachView, remarks: string[]): Report {
  const { title, formula, table } = problem;
  const { keys, success, rows } = view.fits;
  return {
    title: `${title} by ${view.by}`,
    facts: [
      ['Model', onOneLine(formula.text)],
      ['Groups', whole(keys.length)],
      ['Fitted', whole(sumOf(success))],
      ['Rows', whole(sumOf(rows))],
    ],
    notes: [...table.notes, ...remarks],
    sections: [
      ...formula.equations.map((equation) =>
        groupsSection(`Fits of ${equation.target}`, observedIn(problem, equation), groupingOf(problem, equation, view)),
      ),
      { heading: 'Parameters', table: roundedTable(view), endsInRemark: true },
    ],
  };
}
