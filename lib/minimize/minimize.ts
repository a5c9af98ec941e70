import { boxAround, project } from '../arguments/bounds.js';
import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import { copyOf, startingPoint } from '../arguments/vectors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Evaluator, Loss } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import { runOptions } from '../search/run/options.js';
import { perform, resultOf } from '../search/run/perform.js';
import type { MinimizeResult } from '../search/run/types.js';
import { auto } from './auto.js';
import { chooseMethod } from './methods.js';
import { lossObjective } from './objective.js';
import type { MinimizeOptions } from './types.js';

const minimizeOptions = {
  method: check.oneOf('auto', 'madam', 'adam', 'amsgrad', 'descent'),
  options: check.anything,
  gradient: check.callable<NonNullable<MinimizeOptions<Vector>['gradient']>>(),
  maximize: check.boolean,
  ...runOptions,
};

/**
 * Finds the parameters at which a loss is least.
 *
 * A spent budget or an abort resolves to the best point so far, with `success` false. If the loss, the gradient or
 * `onProgress` throws, the call rejects with that error, whose `result` holds the best point so far.
 *
 * @param loss A function, synchronous or not, or an {@link Evaluator} such as a pool of threads.
 * @param x0 The start, which is never written to. Its entries also tell the search how large each parameter is.
 * @example
 * ```js
 * const { x, fun } = await minimize(([a, b]) => (a - 1) ** 2 + (b - a * a) ** 2, [0, 0]);
 * ```
 */
export function minimize(
  loss: Loss<Float64Array, number | PromiseLike<number>> | Evaluator,
  x0: Float64Array | readonly number[],
  options?: MinimizeOptions,
): Promise<MinimizeResult>;
/** From a `Float32Array`, every point and the result are in single precision. */
export function minimize<V extends Vector>(
  loss: Loss<V, number | PromiseLike<number>> | Evaluator,
  x0: V,
  options?: MinimizeOptions<V>,
): Promise<MinimizeResult<V>>;
export async function minimize(loss: unknown, start: VectorLike, options?: unknown): Promise<MinimizeResult<Vector>> {
  const evaluator = toEvaluator(loss, 'loss');
  const x0 = copyOf(startingPoint(start, 'x0'));
  const given = parseOptions(minimizeOptions, options);
  const { method, bounds } = chooseMethod(given, x0.length);
  const box = boxAround(bounds, x0, 'x0');
  // A Float32 start may have rounded to just past its bound.
  project(x0, box);
  const fixed = box?.lower.every((lower, i) => lower === box.upper[i]);
  return perform({ ...given, evaluator, objective: lossObjective(given), x0, box }, fixed ? auto : method, resultOf);
}
