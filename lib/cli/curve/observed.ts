import { formulaCurve, predict } from '../../curve/predict.js';
import { namesOf } from '../../formula/expression.js';
import type { Observed } from '../report/axes.js';
import type { CurveProblem } from './problem.js';

/** What the charts need of the data. A binomial fit is drawn as shares. */
export function observedIn({ formula, table, numbers, options }: CurveProblem): Observed {
  const { target, left, right } = formula;
  const { sigma, trials = 1 } = options;
  const values = predict(formulaCurve(left, [], new Float64Array(0)), numbers);
  return {
    target,
    observed: values.map((count, i) => count / (typeof trials === 'number' ? trials : numbers[trials][i])),
    inputs: Object.fromEntries(namesOf('column', right).map((name) => [name, numbers[name]])),
    sigma: sigma === undefined ? undefined : numbers[sigma],
    dates: table.sources.flatMap(({ name, type }) => (type === 'date' ? [name] : [])),
  };
}
