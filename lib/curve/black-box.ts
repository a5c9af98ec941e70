// A formula with discrete parameters or a journal is fitted by leastSquares, which has both.
import { toEvaluator } from '../evaluators/function.js';
import type { NamedPoint } from '../evaluators/naming.js';
import type { AnyFit } from '../least-squares/result.js';
import { solve } from '../least-squares/solve.js';
import type { Given } from '../least-squares/solve.js';
import { clamp, lowest, vector } from '../linalg/dense.js';
import type { Parameter } from '../search/space/parameters.js';
import { namedStart } from '../search/space/start.js';
import type { Table } from './data.js';
import { explained } from './explained.js';
import { fitFormula } from './formula-fit.js';
import { compile } from './formula/compile.js';
import { Rows } from './native/rows.js';
import { formulaCurve, withCurve } from './predict.js';
import { formulaTask } from './task.js';
import type { Task } from './task.js';

/** Fills in the missing starts from a fit in which every parameter is continuous. */
async function withStarts({ model, parameters, options }: Task, data: Table): Promise<Parameter[]> {
  if (parameters.every(({ start }) => start !== undefined)) return parameters;
  const relaxed = parameters.map(({ name, start, min, max, log, choices }) => {
    const values = choices?.slice(min, max + 1).map(Number) ?? [min, max];
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return [
      name,
      {
        start: choices && start !== undefined ? choices[start] : start,
        min: log && least <= 0 ? undefined : least,
        max: most,
        log,
      },
    ];
  });
  const { sigma, robust, robustScale, seed, signal, maxTime = Infinity } = options;
  const rough = { sigma, robust, robustScale, seed, signal, maxTime: maxTime / 2 };
  const { x } = await fitFormula(formulaTask(model.formula.text, data, Object.fromEntries(relaxed), rough));
  return parameters.map((parameter, j) => {
    const { choices, integer, min, max } = parameter;
    const value = choices ? lowest(choices.map((choice) => Math.abs(Number(choice) - x[j]))) : x[j];
    return { ...parameter, start: parameter.start ?? clamp(integer ? Math.round(value) + 0 : value, min, max) };
  });
}

/** The addon still evaluates the formula and its slopes, but on this thread. */
export async function fitAsBlackBox(task: Task, data: Table): Promise<AnyFit> {
  const { model, options } = task;
  const { layout, formula } = model;
  const rows = new Rows(task.rows, task.sources.length);
  try {
    await rows.fill(task.sources);
    const start = namedStart(await withStarts(task, data));
    const valuesAt = (params: NamedPoint): Float64Array =>
      Float64Array.from(layout.parameters, (name) => Number(params[name]));
    const residuals = (params: NamedPoint): Float64Array => rows.evaluate(model.residuals, valuesAt(params))[0];
    const jacobian: Given['jacobian'] = (params) => {
      const [slopes, size] = [
        rows.evaluate(model.squares.full, valuesAt(params as NamedPoint)),
        layout.parameters.length,
      ];
      return vector(task.rows * size, (k) => slopes[k % size][Math.floor(k / size)]);
    };
    const solution = await solve(toEvaluator(residuals, 'model'), start, { ...options, sigma: 1, jacobian });
    const { result, uncertainty } = solution;
    const x = valuesAt(result.params ?? {});
    const [observed, sigma] = rows.evaluate(compile([formula.left, model.sigma], layout), x);
    Object.assign(result, { r2: explained(solution, observed, sigma) });
    return withCurve(result, formulaCurve(formula.right, layout.parameters, x), uncertainty);
  } finally {
    rows.close();
  }
}
