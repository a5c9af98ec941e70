// Says why data cannot be fitted, or why a fit failed.
import { outOfRange } from '../arguments/errors.js';
import { safeNorm } from '../linalg/qr.js';
import { factorColumn } from './fitting.js';
import type { Fit, Fitting } from './fitting.js';
import { compile } from './formula/compile.js';
import { column, namesOf } from './formula/expression.js';
import type { Expression } from './formula/expression.js';

/** The addon sums squares, so sizes beyond this, or below its inverse, are close to overflow or to underflow. */
export const EXTREME = 1e140;

/** The first row in which the first expression passes the test, with the values of them all. */
async function firstRow(
  { rows, task }: Fitting,
  expressions: Expression[],
  x: Float64Array,
  test: (value: number) => boolean,
): Promise<{ row: number; values: number[] } | undefined> {
  let found: { row: number; values: number[] } | undefined;
  await rows.scan(compile(expressions, task.model.layout), x, (outputs, begin) => {
    const i = found ? -1 : outputs[0].findIndex(test);
    if (i >= 0) found = { row: begin + i, values: outputs.map((values) => values[i]) };
  });
  return found;
}

const isBroken = (value: number): boolean => !Number.isFinite(value);

/** For observations whose norm is NaN or extremely small. They pass only if they are all 0. */
export async function checkObservations(fitting: Fitting, norm: number): Promise<void> {
  const { model, start } = fitting.task;
  const { left, target } = model.formula;
  const broken = await firstRow(fitting, [left], start, isBroken);
  if (broken) throw outOfRange(`${target} at index ${broken.row}`, 'finite', broken.values[0]);
  if (!(await firstRow(fitting, [left], start, (value) => value !== 0))) return;
  const fault = Number.isNaN(norm) ? 'overflow' : 'underflow';
  throw new RangeError(`the squares of ${target} ${fault}: fit it in other units, or give a sigma of its size`);
}

/** Names a row in which the formula is not finite at this point. */
export async function whereNotFinite(fitting: Fitting, x: Float64Array): Promise<string[]> {
  const { right } = fitting.task.model.formula;
  const names = namesOf('column', right);
  const broken = await firstRow(fitting, [right, ...names.map(column)], x, isBroken);
  if (!broken) return [];
  const [value, ...inputs] = broken.values;
  const place = names.map((name, j) => `, ${j === 0 ? 'where ' : ''}${name} = ${inputs[j]}`).join('');
  return [`At the start it is ${value} at index ${broken.row}${place}.`];
}

/** The amplitudes that have run to the end of the numbers, as `a` does in a·exp(−k·year). The fit stops there. */
export function exhaustedAmplitudes({ task, magnitude }: Fitting, fit: Fit): string[] {
  const { linear, layout } = task.model;
  return linear
    .filter((j) => Math.abs(fit.x[j]) > EXTREME * (magnitude || 1) || safeNorm(factorColumn(fit, j)) > EXTREME)
    .map((j) => layout.parameters[j]);
}
