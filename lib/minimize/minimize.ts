import * as check from '../arguments/checks.js';
import { parseOptions } from '../arguments/options.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Evaluator, Loss } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import type { LossResult } from '../evaluators/outcome.js';
import { runOptions } from '../search/run/options.js';
import { perform } from '../search/run/perform.js';
import { resultOf } from '../search/run/result.js';
import { caveatOn } from '../search/run/termination.js';
import type { MinimizeResult, NamedResult, WithGlobal, WithMinima } from '../search/run/types.js';
import { onBounds } from '../search/run/warnings.js';
import type { Checked, CheckedStart, ParamsFor, UncheckedStart, VectorFor } from '../search/space/checked.js';
import type { NamedStart, NotAny, Params } from '../search/space/types.js';
import { auto } from './auto.js';
import { chooseMethod } from './methods.js';
import { lossObjective } from './objective.js';
import type { MethodOptions, MinimizeOptions, NamedMinimizeOptions } from './types.js';

const minimizeOptions = {
  method: check.oneOf('auto', 'bayesian', 'madam', 'adam', 'amsgrad', 'descent'),
  options: check.anything,
  gradient: check.callable<(point: unknown) => unknown>(),
  maximize: check.boolean,
  constraints: check.callable<(point: unknown) => unknown>(),
  constraintTolerance: check.nonNegative,
  ...runOptions,
};

type Returned = LossResult | PromiseLike<LossResult>;
type VectorLoss<V extends Vector> = Loss<V, Returned> | Evaluator<VectorLike, LossResult>;
type NamedLoss<Point> = ((params: Point) => Returned) | Evaluator<Point, LossResult>;

/**
 * Finds the parameters at which a loss is least. From an object, the loss gets an object with the same keys, and so does
 * the result, as `params`.
 *
 * A spent budget or an abort resolves to the best point so far, with `success` false. If the loss, the gradient or
 * `onProgress` throws, the call rejects with that error, whose `result` holds the best point so far.
 *
 * @param loss A function, synchronous or not, or an {@link Evaluator} such as a pool of threads.
 * @param x0 The start, which is never written to. Its entries also tell the search how large each parameter is.
 * @example
 * ```js
 * const { params } = await minimize(({ rate, cells, scheme }) => simulate(rate, cells, scheme), {
 *   rate: { min: 1e-9, max: 1, log: true },
 *   cells: { start: 3, min: 1, max: 200, integer: true },
 *   scheme: { choices: ['upwind', 'central'] },
 * });
 * ```
 */
export function minimize<const Start extends NamedStart, Global extends boolean = boolean>(
  loss: NamedLoss<Params<Start>>,
  x0: NotAny<Checked<Start>>,
  options?: WithGlobal<NamedMinimizeOptions<Params<Start>>, Global>,
): Promise<WithMinima<NamedResult<Params<Start>>, Global>>;
/**
 * From an array, the loss gets a `Float64Array`.
 *
 * @example
 * ```js
 * const { x, fun } = await minimize(([a, b]) => (a - 1) ** 2 + (b - a * a) ** 2, [0, 0]);
 * ```
 */
export function minimize<Global extends boolean = boolean>(
  loss: VectorLoss<Float64Array>,
  x0: Float64Array | readonly number[],
  options?: WithGlobal<MinimizeOptions, Global>,
): Promise<WithMinima<MinimizeResult, Global>>;
/** From a `Float32Array`, every point and the result are in single precision. */
export function minimize<V extends Vector, Global extends boolean = boolean>(
  loss: VectorLoss<V>,
  x0: V,
  options?: WithGlobal<MinimizeOptions<V>, Global>,
): Promise<WithMinima<MinimizeResult<V>, Global>>;
/** @hidden For short errors, as `search/space/checked.ts` explains. */
export function minimize<const Start extends UncheckedStart | VectorLike>(
  loss: [Start] extends [UncheckedStart] ? NamedLoss<ParamsFor<Start>> : VectorLoss<VectorFor<Start>>,
  x0: CheckedStart<Start>,
  options?: [Start] extends [UncheckedStart]
    ? NamedMinimizeOptions<ParamsFor<Start>>
    : MinimizeOptions<VectorFor<Start>>,
): Promise<MinimizeResult<Vector>>;
export async function minimize(loss: unknown, x0: unknown, options?: unknown): Promise<unknown> {
  const given = parseOptions(minimizeOptions, options);
  const evaluator = toEvaluator(loss, 'loss', given.concurrency);
  const { method, start, overrides } = chooseMethod(given, x0);
  const { box, space } = start;
  const fixed = box?.lower.every((lower, i) => lower === box.upper[i]);
  const batch = (given.options as MethodOptions | undefined)?.batch;
  const task = { ...given, ...overrides, ...start, evaluator, batch, objective: lossObjective(given, space) };
  const { result } = await perform(task, fixed ? auto : method, (run, { reason, message, caveats = [] }) => {
    const atBound = caveatOn('atBound', onBounds(start, run.best.x));
    return { result: resultOf(run, { reason, message, caveats: [...caveats, ...atBound] }) };
  });
  return result;
}
