import * as check from '../../arguments/checks.js';
import { parseOptions } from '../../arguments/options.js';
import type { VectorLike } from '../../arguments/vectors.js';
import type { Evaluator } from '../evaluator.js';
import { toEvaluator } from '../function.js';
import { checkReady, ManagedEvaluator } from '../managed.js';
import type { LossResult, ResidualsResult } from '../outcome.js';
import { Consumer } from './consumer.js';
import { parseQueueOptions } from './options.js';
import type { QueueOptions } from './options.js';

/** A worker that {@link serveLoss} has started. It keeps the process alive until it is closed. */
export interface LossWorker extends AsyncDisposable {
  /**
   * Takes no more points, finishes those that it has, and disconnects. With `force` it stops them, and hands them back
   * to the queue. The evaluator stays open.
   */
  close(options?: { force?: boolean }): Promise<void>;
}

/**
 * Evaluates the points that any `QueueLoss` puts on a queue, `evaluator.concurrency` at a time. It rejects if Redis
 * cannot be reached or a pool's module cannot be loaded, so a broken worker never takes a point.
 *
 * @param evaluator - A `LossPool`, a `CommandLoss` or an Evaluator of your own. A function also serves, but if it blocks
 * this thread for seconds the worker is taken for dead.
 *
 * @example
 * ```js
 * const pool = new LossPool({ module: './model.mjs' });
 * const worker = await serveLoss(pool, { redis: 'redis://127.0.0.1:6379', queue: 'calibration' });
 * ```
 */
export function serveLoss(
  evaluator:
    | Evaluator<VectorLike, LossResult | ResidualsResult>
    | ((theta: Float64Array) => LossResult | ResidualsResult | Promise<LossResult | ResidualsResult>),
  options: QueueOptions,
): Promise<LossWorker>;
/** The same, for runs whose parameters have names. */
export function serveLoss<Params extends object>(
  evaluator:
    | Evaluator<Params, LossResult | ResidualsResult>
    | ((params: Params) => LossResult | ResidualsResult | Promise<LossResult | ResidualsResult>),
  options: QueueOptions,
): Promise<LossWorker>;
export async function serveLoss(evaluator: unknown, options: QueueOptions): Promise<LossWorker> {
  const { redis: server, queue } = parseQueueOptions({}, options);
  const served = toEvaluator(evaluator, 'evaluator');
  if (served instanceof ManagedEvaluator) await served[checkReady]();

  const client = server.connect();
  let consumer: Consumer | undefined;
  try {
    await server.reach(client);
    consumer = new Consumer(served, server, client, queue);
    await consumer.ready().catch((error: unknown) => {
      throw new Error(`cannot serve on ${server.label}: ${server.explain(error)}`);
    });
  } catch (error) {
    await consumer?.close(true);
    client.disconnect();
    throw error;
  }
  const started = consumer;
  const close = async (how?: unknown): Promise<void> =>
    started.close(parseOptions({ force: check.boolean }, how).force ?? false);
  return { close, [Symbol.asyncDispose]: () => close() };
}
