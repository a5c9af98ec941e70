import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Evaluator, Loss } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import type { ResidualsResult } from '../evaluators/outcome.js';
import { runOptions } from '../search/run/options.js';
import type { WithGlobal, WithMinima } from '../search/run/types.js';
import { toStart } from '../search/space/start.js';
import type { Checked, CheckedStart, ParamsFor, UncheckedStart, VectorFor } from '../search/space/checked.js';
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
type VectorResiduals<V extends Vector> = Loss<V, Returned> | Evaluator<VectorLike, ResidualsResult>;
type NamedResiduals<Point> = ((params: Point) => Returned) | Evaluator<Point, ResidualsResult>;

/**
 * Finds the parameters at which a sum of squared residuals is least, and their errors. It takes far fewer evaluations
 * than {@link minimize} on the sum, and detects noise by itself. Limits, aborts and errors end it as they do `minimize`.
 * From an object, the function gets an object with the same keys, and `params` and `stderr` have them too.
 *
 * @param residuals A function, synchronous or not, or an {@link Evaluator}. It returns as many numbers at every point.
 * @param x0 The start, which is never written to. Its entries also tell the search how large each parameter is.
 */
export function leastSquares<const Start extends NamedStart, Global extends boolean = boolean>(
  residuals: NamedResiduals<Params<Start>>,
  x0: NotAny<Checked<Start>>,
  options?: WithGlobal<NamedLeastSquaresOptions<Params<Start>>, Global>,
): Promise<WithMinima<NamedLeastSquaresResult<Params<Start>>, Global>>;
/**
 * From an array, the function gets a `Float64Array`.
 *
 * @example
 * ```js
 * const { x, stderr } = await leastSquares(([a, k]) => t.map((time, i) => a * Math.exp(-k * time) - y[i]), [1, 1]);
 * ```
 */
export function leastSquares<Global extends boolean = boolean>(
  residuals: VectorResiduals<Float64Array>,
  x0: Float64Array | readonly number[],
  options?: WithGlobal<LeastSquaresOptions, Global>,
): Promise<WithMinima<LeastSquaresResult, Global>>;
/** From a `Float32Array`, every point and `x` are in single precision. */
export function leastSquares<V extends Vector, Global extends boolean = boolean>(
  residuals: VectorResiduals<V>,
  x0: V,
  options?: WithGlobal<LeastSquaresOptions<V>, Global>,
): Promise<WithMinima<LeastSquaresResult<V>, Global>>;
/** @hidden For short errors, as `search/space/checked.ts` explains. */
export function leastSquares<const Start extends UncheckedStart | VectorLike>(
  residuals: [Start] extends [UncheckedStart] ? NamedResiduals<ParamsFor<Start>> : VectorResiduals<VectorFor<Start>>,
  x0: CheckedStart<Start>,
  options?: [Start] extends [UncheckedStart]
    ? NamedLeastSquaresOptions<ParamsFor<Start>>
    : LeastSquaresOptions<VectorFor<Start>>,
): Promise<LeastSquaresResult<Vector>>;
export async function leastSquares(residuals: unknown, x0: unknown, options?: unknown): Promise<unknown> {
  const given = parseOptions(leastSquaresOptions, options);
  const evaluator = toEvaluator(residuals, 'residuals', given.concurrency);
  checkRobustScale(given);
  return (await solve(evaluator, toStart(x0, given.bounds), given)).result;
}
