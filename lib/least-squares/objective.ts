import { integer } from '../arguments/checks.js';
import { outOfRange, wrongType } from '../arguments/errors.js';
import { checkLength, isVector, vectorLike } from '../arguments/vectors.js';
import type { Outcome } from '../evaluators/outcome.js';
import { estimateScale, ScaledLoss } from '../fitting/robust.js';
import { costOf } from '../search/methods/gauss-newton/problem.js';
import type { Value } from '../search/protocol.js';
import type { Objective } from '../search/run/objective.js';
import { isRecord } from '../search/space/parameters.js';
import type { Space } from '../search/space/space.js';
import type { ResidualOptions } from './types.js';

export interface Derivatives {
  /** The user's, whose result is checked and copied. */
  jacobian?: (point: unknown) => unknown;
  /** Our own, which gives a new array by rows. */
  slopes?: (point: unknown) => Promise<Float64Array>;
}

const JACOBIAN = "the jacobian's result";

/** A copy of the entries, by rows, of a matrix in any form that `jacobian` may return. */
function entriesOf(given: unknown, n: number, space: Space): Float64Array {
  if (Array.isArray(given) && typeof given[0] !== 'number') {
    const entries = new Float64Array(given.length * n);
    for (let i = 0; i < given.length; i++) entries.set(space.slopes(given[i], `row ${i} of ${JACOBIAN}`, n), i * n);
    return entries;
  }
  const matrix = isRecord(given) && 'data' in given;
  if (!matrix && !Array.isArray(given) && !isVector(given)) {
    throw wrongType(JACOBIAN, 'an array of rows or { data, rows, cols }', given);
  }
  const data = matrix ? vectorLike(given.data, `${JACOBIAN}.data`) : vectorLike(given, JACOBIAN);
  if (matrix) {
    if (given.cols !== n) throw outOfRange(`${JACOBIAN}.cols`, `${n}, one for each parameter`, given.cols);
    checkLength(data, `${JACOBIAN}.data`, n * integer(1)(given.rows, `${JACOBIAN}.rows`));
  }
  return new Float64Array(data);
}

/**
 * The robust loss by which a run judges a point's residuals, with no fit to go by: unless the user gave its scale, they
 * give their own. `fitted` counts the parameters that are free to move.
 */
export function ownLoss(
  { robust, robustScale }: ResidualOptions,
  fitted: number,
): (residuals: Float64Array) => ScaledLoss | undefined {
  return (residuals) => robust && new ScaledLoss(robust, robustScale ?? estimateScale(robust, residuals, fitted));
}

/** Residuals, divided by their `sigma`, and their Jacobian. */
export function residualObjective(
  given: ResidualOptions & Derivatives,
  space: Space,
  lossFor: ReturnType<typeof ownLoss>,
): Objective {
  const { sigma = 1, jacobian, slopes } = given;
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
    return { f: costOf(residuals, lossFor(residuals)), residuals };
  }

  return {
    expects: 'residuals',
    sign: 1,
    assess,
    derivative: (jacobian ?? slopes) && {
      async compute(point) {
        if (slopes) return slopes(space.argument(point));
        const n = point.length;
        const entries = entriesOf(await jacobian?.(space.argument(point)), n, space);
        const rows = entries.length / n;
        if (rows !== count) {
          throw outOfRange(`the number of rows in ${JACOBIAN}`, `${count ?? 0}, one for each residual`, rows);
        }
        return entries;
      },
      assess(entries) {
        if (sigma === 1) return entries;
        const [n, weighted] = [entries.length / (count ?? 1), new Float64Array(entries.length)];
        for (let i = 0, k = 0; k < entries.length; i++) {
          for (const end = k + n; k < end; k++) weighted[k] = entries[k] / sigmaOf(i);
        }
        return weighted;
      },
    },
  };
}
