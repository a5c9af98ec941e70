import { boxAround, project } from '../arguments/bounds.js';
import * as check from '../arguments/checks.js';
import { messageOf } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import { copyOf, startingPoint } from '../arguments/vectors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Evaluator, Loss } from '../evaluators/evaluator.js';
import { toEvaluator } from '../evaluators/function.js';
import { auto } from './auto/index.js';
import { Ending } from './ending.js';
import { Journal } from './journal/journal.js';
import { chooseMethod } from './methods.js';
import { defaultBudget, Run } from './run.js';
import type { MinimizeOptions, MinimizeResult } from './types.js';

type Given = Required<MinimizeOptions<Vector>>;

const limit = check.numberThat(
  'an integer, 1 or more, or Infinity',
  (x) => x >= 1 && (Number.isInteger(x) || x === Infinity),
);

const minimizeOptions = {
  method: check.oneOf('auto', 'madam', 'adam', 'amsgrad', 'descent'),
  options: check.anything,
  gradient: check.callable<Given['gradient']>(),
  bounds: check.anything,
  seed: check.seed,
  maxEvaluations: limit,
  maxIterations: limit,
  maxTime: check.positiveOrInfinite,
  target: check.numberThat('a number', (x) => !Number.isNaN(x)),
  signal: check.signal,
  onProgress: check.callable<Given['onProgress']>(),
  journal: check.path,
};

/** The thrown value with a `result`, or an error around it if it cannot hold one. */
function carrying(thrown: unknown, result: MinimizeResult<Vector>): unknown {
  const property = { value: result, enumerable: true, writable: true, configurable: true };
  if (typeof thrown === 'object' && thrown !== null && Reflect.defineProperty(thrown, 'result', property))
    return thrown;
  return Object.assign(new Error(messageOf(thrown), { cause: thrown }), { result });
}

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
  const limited = (given.maxIterations ?? given.maxTime) !== undefined;
  const maxEvaluations = given.maxEvaluations ?? (limited ? Infinity : defaultBudget(x0.length));
  const journal = given.journal === undefined ? undefined : await Journal.open(given.journal, x0, box);
  const run = new Run({ seed: 0, maxIterations: Infinity, ...given, evaluator, x0, box, maxEvaluations, journal });
  try {
    return await run.perform(fixed ? auto : method);
  } catch (thrown) {
    throw carrying(thrown, run.result(new Ending('error', messageOf(thrown))));
  } finally {
    await journal?.close();
  }
}
