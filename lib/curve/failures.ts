// Says why data cannot be fitted, or why a fit of a formula cannot go on.
import { outOfRange } from '../arguments/errors.js';
import { columnLength } from '../fitting/errors.js';
import type { NativeProblem } from '../fitting/native/problem.js';
import type { LocalFit } from '../fitting/problem.js';
import { compile } from '../formula/compile.js';
import type { Search } from '../search/protocol.js';
import type { Termination } from '../search/run/termination.js';
import type { Work } from '../support/work.js';

/** The addon sums squares, so sizes beyond this, or below its inverse, are close to overflow or to underflow. */
export const EXTREME = 1e140;

/** For observations whose norm is NaN or extremely small. They pass only if they are all 0. */
export function* checkObservations(
  { model, rows, place }: Pick<NativeProblem, 'model' | 'rows' | 'place'>,
  norm: number,
): Work<void> {
  const { left, target } = model.formula;
  const [program, x] = [compile([left], { ...model.layout, parameters: [] }), new Float64Array(0)];
  const broken = yield* rows.find(program, x, (value) => !Number.isFinite(value));
  if (broken) throw outOfRange(`${target} ${place(broken.row)}`, 'finite', broken.values[0]);
  if (!(yield* rows.find(program, x, (value) => value !== 0))) return;
  const fault = Number.isNaN(norm) ? 'overflow' : 'underflow';
  throw new RangeError(`the squares of ${target} ${fault}: fit it in other units, or give a sigma of its size`);
}

/** The end of a fit whose amplitude has run to the end of the numbers, as `a` does in a·exp(−k·year). */
export function* exhaustedAmplitude(problem: NativeProblem, fit: LocalFit): Search<Termination | undefined> {
  const { model, space, solver } = problem;
  if (fit.status === 'notFinite' || model.linear.length === 0) return undefined;
  const [x, at] = [space.outward(fit.x), yield* problem.linearize(fit.x)];
  const j = model.linear.find(
    (k) => Math.abs(x[k]) > EXTREME * (solver.magnitude || 1) || columnLength(at, k) > EXTREME * space.stretch(x, k),
  );
  if (j === undefined) return undefined;
  const advice = 'Subtract an origin from the column, as in exp(-k*(t - 2000)), or change its units.';
  return {
    reason: 'stalled',
    message: `${space.label(j)} is too large or too small to be fitted further. ${advice}`,
    at: fit,
  };
}
