import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Evaluator, Loss } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import type { ResidualsResult } from '../evaluators/outcome.js';
import { runOptions } from '../search/run/options.js';
import { toStart } from '../search/space/start.js';
import type { NamedStart, NotAny, Params } from '../search/space/types.js';
import { checkRobustScale, residualOptions } from './options.js';
import { solve } from './solve.js';
import type {
  LeastSquaresOptions,
  LeastSquaresResult,
  NamedLeastSquaresOptions,
  NamedLeastSquaresResult,
} from './types.js';

const leastSquaresOptions = {
  jacobian: check.callable<(point: unknown) => unknown>(),
  ...residualOptions,
  ...runOptions,
};

type Returned = ResidualsResult | PromiseLike<ResidualsResult>;

/**
 * Finds the parameters at which a sum of squared residuals is least, and their errors. It takes far fewer evaluations
 * than {@link minimize} on the sum, and detects noise by itself. Limits, aborts and errors end it as they do `minimize`.
 *
 * @param residuals A function, synchronous or not, or an {@link Evaluator}. It returns as many numbers at every point.
 * @param x0 The start, which is never written to. Its entries also tell the search how large each parameter is.
 * @example
 * ```js
 * const { x, stderr } = await leastSquares(([a, k]) => t.map((time, i) => a * Math.exp(-k * time) - y[i]), [1, 1]);
 * ```
 */
export function leastSquares(
  residuals: Loss<Float64Array, Returned> | Evaluator<VectorLike, ResidualsResult>,
  x0: Float64Array | readonly number[],
  options?: LeastSquaresOptions,
): Promise<LeastSquaresResult>;
/** From an object, the function gets an object with the same keys, and `params` and `stderr` have them too. */
export function leastSquares<const Start extends NamedStart>(
  residuals: ((params: Params<Start>) => Returned) | Evaluator<Params<Start>, ResidualsResult>,
  x0: NotAny<Start>,
  options?: NamedLeastSquaresOptions<Params<Start>>,
): Promise<NamedLeastSquaresResult<Params<Start>>>;
/** From a `Float32Array`, every point and `x` are in single precision. */
export function leastSquares<V extends Vector>(
  residuals: Loss<V, Returned> | Evaluator<VectorLike, ResidualsResult>,
  x0: V,
  options?: LeastSquaresOptions<V>,
): Promise<LeastSquaresResult<V>>;
export async function leastSquares(residuals: unknown, x0: unknown, options?: unknown): Promise<unknown> {
  const given = parseOptions(leastSquaresOptions, options);
  const evaluator = toEvaluator(residuals, 'residuals', given.concurrency);
  checkRobustScale(given);
  return (await solve(evaluator, toStart(x0, given.bounds), given)).result;
}
