// The errors of a fit's parameters, from its linearization.
import { columnOf, range } from '../linalg/dense.js';
import { safeNorm } from '../linalg/qr.js';
import type { Search } from '../search/protocol.js';
import type { FactoredFit, Uncertainty } from '../statistics/uncertainty.js';
import { notFitted } from './problem.js';
import type { FitProblem, Linearization } from './problem.js';

/** A parameter whose error is this many times its size is either near 0, or on a plateau. */
export const SUSPECT = 100;

/** All that an {@link Uncertainty} is made from. */
export function* factoredFit(problem: FitProblem, at: Linearization): Search<FactoredFit> {
  const { factor, accuracy, eliminated, rows, x, f, pearson } = at;
  const { robust, inner = 0 } = problem;
  const fixed = notFitted(problem);
  if (!robust) return { factor, accuracy, eliminated, rows, fixed, squares: pearson ?? f };
  const residuals = yield* problem.residuals(x);
  const squares = (robust.effectiveSquares(residuals, x.length - fixed.length + inner) * rows) / residuals.length;
  return { factor, accuracy, eliminated, rows, fixed, squares };
}

/** The standard deviation of one residual. In an exact fit, it is as small as can be measured, unless a likelihood states it. */
export function deviationOf(
  { squares, absoluteSigma }: FactoredFit,
  { dof }: Uncertainty,
  { f, costError, pearson }: Linearization,
): number {
  if (absoluteSigma && pearson !== undefined) return 1;
  return Math.sqrt(Math.max((squares < Infinity ? squares : f) / Math.max(1, dof), MEASURABLE * costError));
}

/** A change in the cost can be measured to a few digits if it is this many times the cost's error. */
const MEASURABLE = 1e4;

/** The parameters whose errors, for residuals of this deviation, are too large to be believed untested. */
export function suspectsOf(
  { space }: FitProblem,
  x: Float64Array,
  { spreads }: Uncertainty,
  deviation: number,
): number[] {
  return range(x.length).filter((j) => spreads[j] === Infinity || deviation * spreads[j] > SUSPECT * space.size(x, j));
}

export const columnLength = ({ factor, eliminated }: Linearization, j: number): number =>
  eliminated?.lengths[j] ?? safeNorm(columnOf(factor, j));
