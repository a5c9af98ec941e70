import { columnOf, isList, lengthOf, numbersOf, sourceOf, tableOf } from '../arguments/columns.js';
import type { UncheckedColumn } from '../arguments/columns.js';
import { NativeRows, PIECE } from '../fitting/native/rows.js';
import { compile } from '../formula/compile.js';
import type { Program } from '../formula/compile.js';
import { gradient } from '../formula/derivatives.js';
import { namesOf } from '../formula/expression.js';
import type { Expression } from '../formula/expression.js';
import type { LevelsByColumn } from '../formula/groups.js';
import { summandsOf } from '../formula/structure.js';
import type { Propagation } from '../statistics/propagation.js';

/** A fitted curve of any kind. */
export interface Curve {
  /** The columns of numbers that it reads. */
  inputs(): readonly string[];
  /** The grouping columns that it reads as well, each with the levels that were fitted. */
  readonly levels?: LevelsByColumn;
  /** The parts that it is the sum of, if they are known, other than constants and the pieces of a piecewise curve. */
  terms?(): Curve[];
  /** Checks new columns. */
  over(columns: unknown, slopes: boolean): { rows: number; each(visit: Visitor): void };
}

/**
 * Is shown a curve's values for a stretch of rows, after its slopes if they are wanted. Those are in all the parameters,
 * unless `placesAt` tells which they are for each row of the stretch.
 */
export type Visitor = (outputs: Float64Array[], begin: number, placesAt?: (row: number) => number[]) => void;

/** The columns that a curve needs. If that is one, it may come alone. */
export function inputsOf(columns: unknown, names: readonly string[]): UncheckedColumn[] {
  if (names.length <= 1 && isList(columns)) return [sourceOf(columns, 'columns')];
  const table = tableOf(columns, 'columns');
  return (names.length > 0 ? names : Object.keys(table).slice(0, 1)).map((name) => columnOf(table, name, 'columns'));
}

/** A formula's right side at a point. A row with NaN gives NaN. */
export function formulaCurve(right: Expression, parameters: readonly string[], x: Float64Array): Curve {
  const programs: (Program | undefined)[] = [];
  let names: string[] | undefined;
  const inputs = (): string[] => (names ??= namesOf('column', right));
  return {
    inputs,
    terms: () => summandsOf(right).map((term) => formulaCurve(term, parameters, x)),
    over(columns, slopes) {
      const layout = { columns: inputs(), parameters };
      const program = (programs[Number(slopes)] ??= compile(
        [...(slopes ? gradient(right, parameters) : []), right],
        layout,
      ));
      const sources = inputsOf(columns, layout.columns);
      const rows = sources.length > 0 ? lengthOf(sources) : 0;
      const each = (visit: Visitor): void => {
        for (let begin = 0; begin < rows; begin += 4 * PIECE) {
          const end = Math.min(rows, begin + 4 * PIECE);
          const stretch = layout.columns.map((_, j) => numbersOf(sources[j], begin, end));
          visit(NativeRows.outputsOf(program, stretch, x, end - begin), begin);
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

/** The curve at new rows with its standard errors, by the delta method. They are NaN if the fit has none. */
export function predictWithErrors(
  curve: Curve,
  errors: Propagation | undefined,
  columns: unknown,
): [fit: Float64Array, stderr: Float64Array] {
  if (!errors) {
    const fit = predict(curve, columns);
    return [fit, fit.map(() => NaN)];
  }
  const stretches = curve.over(columns, true);
  const [fit, stderr] = [0, 1].map(() => new Float64Array(stretches.rows));
  stretches.each((outputs, begin, placesAt) => {
    const slopes = new Float64Array(outputs.length - 1);
    outputs[slopes.length].forEach((value, i) => {
      for (let j = 0; j < slopes.length; j++) slopes[j] = outputs[j][i];
      fit[begin + i] = value;
      stderr[begin + i] = errors.errorOf(slopes, placesAt?.(i));
    });
  });
  return [fit, stderr];
}
