import type { Uncertainty } from '../statistics/uncertainty.js';
import { columnOf, isList, lengthOf, numbersOf, sourceOf, tableOf } from './data.js';
import type { Source } from './data.js';
import { compile } from './formula/compile.js';
import { gradient } from './formula/derivatives.js';
import { namesOf } from './formula/expression.js';
import type { Expression } from './formula/expression.js';
import { PIECE, Rows } from './native/rows.js';
import type { Band } from './types.js';

/** A fitted curve of any kind. */
export interface Curve {
  /** Checks new columns. `visit` is shown the curve's values for a stretch of rows, after its slopes if they are wanted. */
  over(
    columns: unknown,
    slopes: boolean,
  ): { rows: number; each(visit: (outputs: Float64Array[], begin: number) => void): void };
}

/** The columns that a curve needs. If that is one, it may come alone. */
export function inputsOf(columns: unknown, names: readonly string[]): Source[] {
  if (names.length <= 1 && isList(columns)) return [sourceOf(columns, 'columns')];
  const table = tableOf(columns, 'columns');
  return (names.length > 0 ? names : Object.keys(table).slice(0, 1)).map((name) => columnOf(table, name, 'columns'));
}

/** A formula's right side at a point. A row with NaN gives NaN. */
export function formulaCurve(right: Expression, parameters: readonly string[], x: Float64Array): Curve {
  return {
    over(columns, slopes) {
      const layout = { columns: namesOf('column', right), parameters };
      const program = compile([...(slopes ? gradient(right, parameters) : []), right], layout);
      const sources = inputsOf(columns, layout.columns);
      const rows = sources.length > 0 ? lengthOf(sources) : 0;
      const each = (visit: (outputs: Float64Array[], begin: number) => void): void => {
        for (let begin = 0; begin < rows; begin += 4 * PIECE) {
          const end = Math.min(rows, begin + 4 * PIECE);
          const copy = Rows.of(
            layout.columns.map((_, j) => numbersOf(sources[j], begin, end)),
            end - begin,
          );
          visit(copy.evaluate(program, x), begin);
          copy.close();
        }
      };
      return { rows, each };
    },
  };
}

export function predict(curve: Curve, columns: unknown): Float64Array {
  const stretches = curve.over(columns, false);
  const values = new Float64Array(stretches.rows);
  stretches.each(([outputs], begin) => values.set(outputs, begin));
  return values;
}

/** By the delta method, one row at a time. */
function band(curve: Curve, uncertainty: Uncertainty | undefined, columns: unknown, level: unknown): Band {
  if (!uncertainty) {
    const fit = predict(curve, columns);
    return { fit, lower: fit.map(() => NaN), upper: fit.map(() => NaN) };
  }
  const reach = uncertainty.reach(level);
  const stretches = curve.over(columns, true);
  const [fit, lower, upper] = [0, 1, 2].map(() => new Float64Array(stretches.rows));
  const slopes = new Float64Array(uncertainty.stderr.length);
  stretches.each((outputs, begin) => {
    outputs[slopes.length].forEach((value, i) => {
      for (let j = 0; j < slopes.length; j++) slopes[j] = outputs[j][i];
      const error = uncertainty.errorOf(slopes);
      const margin = error === 0 ? 0 : reach * error;
      fit[begin + i] = value;
      lower[begin + i] = value - margin;
      upper[begin + i] = value + margin;
    });
  });
  return { fit, lower, upper };
}

/** Adds a curve's methods to a result. Like `intervals` they are left out of its keys, so that it can be cloned. */
export function withCurve<Result extends object>(result: Result, curve: Curve, uncertainty?: Uncertainty): Result {
  const method = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  return Object.defineProperties(result, {
    predict: method((columns: unknown) => predict(curve, columns)),
    band: method((columns: unknown, level: unknown) => band(curve, uncertainty, columns, level)),
  });
}
