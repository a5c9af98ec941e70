import { integer } from '../arguments/checks.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { checkLength, isVector, vectorLike } from '../arguments/vectors.js';
import type { Outcome } from '../evaluators/outcome.js';
import { misfit } from '../search/methods/gauss-newton/problem.js';
import type { Robust } from '../search/methods/gauss-newton/problem.js';
import type { Value } from '../search/protocol.js';
import type { Objective } from '../search/run/objective.js';
import { isRecord } from '../search/space/parameters.js';
import type { Space } from '../search/space/space.js';
import { estimateScale } from '../statistics/robust.js';
import type { ResidualOptions } from './types.js';

const JACOBIAN = "the jacobian's result";

/** The rows of a matrix in any form that `jacobian` may return. */
function rowsOf(given: unknown, n: number): readonly unknown[] {
  if (Array.isArray(given) && typeof given[0] !== 'number') return given;
  const matrix = isRecord(given) && 'data' in given;
  if (!matrix && !Array.isArray(given) && !isVector(given)) {
    throw wrongType(JACOBIAN, 'an array of rows or { data, rows, cols }', given);
  }
  const data = matrix ? vectorLike(given.data, `${JACOBIAN}.data`) : vectorLike(given, JACOBIAN);
  if (matrix) {
    if (given.cols !== n) throw outOfRange(`${JACOBIAN}.cols`, `${n}, one for each parameter`, given.cols);
    checkLength(data, `${JACOBIAN}.data`, n * integer(1)(given.rows, `${JACOBIAN}.rows`));
  }
  return Array.from({ length: Math.ceil(data.length / n) }, (_, i) => data.slice(i * n, (i + 1) * n));
}

/** The robust loss by which these residuals are judged. Unless the user gave its scale, they give their own. */
export function robustFor(
  { robust, robustScale }: ResidualOptions,
  residuals: Float64Array,
  fitted: number,
): Robust | undefined {
  return robust && { loss: robust, scale: robustScale ?? estimateScale(robust, residuals, fitted) };
}

/** Residuals, divided by their `sigma`, and their Jacobian. `fitted` counts the parameters that are free to move. */
export function residualObjective(
  given: ResidualOptions & { jacobian?: (point: unknown) => unknown },
  space: Space,
  fitted: number,
): Objective {
  const { sigma = 1, jacobian } = given;
  const sigmaOf = (i: number): number => (typeof sigma === 'number' ? sigma : sigma[i]);
  let count: number | undefined;

  function assess(outcome: Outcome): Value {
    if (!isVector(outcome)) return { f: NaN };
    count ??= outcome.length;
    if (outcome.length !== count) {
      throw new RangeError(`the number of residuals must not change: it was ${count}, and is now ${outcome.length}`);
    }
    if (typeof sigma !== 'number' && sigma.length !== count) {
      throw outOfRange('the length of sigma', `${count}, one for each residual`, sigma.length);
    }
    const residuals = sigma === 1 ? outcome : outcome.map((residual, i) => residual / sigmaOf(i));
    return { f: misfit(residuals, robustFor(given, residuals, fitted)), residuals };
  }

  return {
    expects: 'residuals',
    sign: 1,
    assess,
    derivative: jacobian && {
      async compute(point) {
        const n = point.length;
        const rows = rowsOf(await jacobian(space.argument(point)), n);
        if (rows.length !== count) {
          throw outOfRange(`the number of rows in ${JACOBIAN}`, `${count ?? 0}, one for each residual`, rows.length);
        }
        const entries = new Float64Array(rows.length * n);
        for (let i = 0; i < rows.length; i++) entries.set(space.slopes(rows[i], `row ${i} of ${JACOBIAN}`, n), i * n);
        return entries;
      },
      assess(entries) {
        const n = entries.length / (count ?? 1);
        return sigma === 1 ? entries : entries.map((entry, k) => entry / sigmaOf(Math.floor(k / n)));
      },
    },
  };
}
