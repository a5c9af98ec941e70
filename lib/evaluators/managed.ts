import * as check from '../arguments/checks.js';
import { wrongType } from '../arguments/errors.js';
import { parseOptions } from '../arguments/options.js';
import { copyOf, toVector } from '../arguments/vectors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import { evaluatePoints } from './ask.js';
import type { Question } from './ask.js';
import { Call } from './call.js';
import type { Policy } from './call.js';
import type { EvaluateOptions, Evaluator } from './evaluator.js';
import { warn } from './failure.js';
import { fromNamed } from './naming.js';
import type { Naming } from './naming.js';
import type { Expects, Outcome } from './outcome.js';
import type { Points } from './points.js';
import { isRecord } from './record.js';

/** The options that every evaluator has. */
export interface FailureOptions {
  /** The most that one evaluation may run, in milliseconds. Waiting for its turn does not count. Default: no limit. */
  timeout?: number;
  /**
   * What a failed or timed-out evaluation does: `'throw'` (the default) rejects the call, and `'nan'` makes that loss
   * NaN. A loss that cannot be loaded or started is an error either way.
   */
  onFailure?: 'throw' | 'nan';
}

/** @internal */
export const failureOptions = { timeout: check.positiveOrInfinite, onFailure: check.oneOf('throw', 'nan') };

const evaluateOptions = {
  expects: check.oneOf('loss', 'residuals'),
  batch: check.anything,
  signal: check.signal,
  onResult: check.callable<NonNullable<Question['onResult']>>(),
};

/**
 * Where the evaluations happen.
 * @internal
 */
export interface Backend {
  readonly concurrency: number;
  /** Whether `start` is done with the points when it returns. */
  readonly copiesPoints?: boolean;
  start(call: Call): void;
  /** Rejects if the loss cannot run at all. */
  check?(): Promise<void>;
  /** Called once, after every call has ended. */
  close(): Promise<void>;
}

/** @internal */
export const checkReady = Symbol('checkReady');

/** @internal */
export const CLOSED = 'ERR_EVALUATOR_CLOSED';

/** One listener serves all the calls on a signal, because Node warns of a leak from the eleventh on. */
const callsBySignal = new WeakMap<AbortSignal, Set<Call>>();

function abandonCalls(this: AbortSignal): void {
  for (const call of callsBySignal.get(this) ?? []) call.abandon(this.reason);
}

function follow(signal: AbortSignal, call: Call): () => void {
  const calls = callsBySignal.get(signal) ?? new Set();
  if (calls.size === 0) signal.addEventListener('abort', abandonCalls);
  callsBySignal.set(signal, calls.add(call));
  return () => {
    calls.delete(call);
    if (calls.size === 0) signal.removeEventListener('abort', abandonCalls);
  };
}

/** What `LossPool`, `CommandLoss` and `QueueLoss` have in common. */
export abstract class ManagedEvaluator implements Evaluator, AsyncDisposable {
  readonly #name: string;
  readonly #backend: Backend;
  readonly #policy: Policy;
  readonly #calls = new Set<Call>();
  #failures = 0;
  #lastFailure?: Error;
  #closing?: Promise<void>;

  /** @internal */
  protected constructor(name: string, backend: Backend, { timeout = Infinity, onFailure }: FailureOptions) {
    this.#name = name;
    this.#backend = backend;
    this.#policy = { timeout, forgiving: onFailure === 'nan', count: (error) => this.#count(error) };
  }

  /** How many points it evaluates at once. */
  get concurrency(): number {
    return this.#backend.concurrency;
  }

  /** How many evaluations have failed or timed out. A loss that returns NaN has not failed. */
  get failures(): number {
    return this.#failures;
  }

  /** The error of the latest of those. */
  get lastFailure(): Error | undefined {
    return this.#lastFailure;
  }

  /**
   * Resolves to each point's residuals, or to its loss with any constraints, in the points' order. Where all are plain
   * numbers they come as a Float64Array.
   */
  evaluate(
    points: readonly (VectorLike | object)[],
    options: EvaluateOptions<Outcome> & { expects: Expects },
  ): Promise<Float64Array | Outcome[]>;
  /**
   * Resolves to the losses, in the points' order. The error of a failed evaluation names the point and the cause, and
   * has the properties `index` and `point`. Calls may overlap.
   */
  evaluate(points: readonly (VectorLike | object)[], options?: EvaluateOptions): Promise<Float64Array>;
  async evaluate(points: unknown, options?: unknown): Promise<Float64Array | Outcome[]> {
    const { vectors, naming } = this.#checked(points);
    const question = { ...parseOptions(evaluateOptions, options), naming };
    if (!question.expects) return this[evaluatePoints](vectors, question);
    const outcomes = new Array<Outcome>(vectors.length);
    const onResult = (j: number, outcome: Outcome, cause?: string): void => {
      outcomes[j] = outcome;
      question.onResult?.(j, outcome, cause);
    };
    const losses = await this[evaluatePoints](vectors, { ...question, onResult });
    return outcomes.every((outcome) => typeof outcome === 'number') ? losses : outcomes;
  }

  /** @internal */
  async [evaluatePoints](points: Points, options: Question, timeout = Infinity): Promise<Float64Array> {
    if (this.#closing) throw this.#closed();
    options.signal?.throwIfAborted();
    if (points.length === 0) return new Float64Array(0);
    const call = new Call(
      points,
      options,
      timeout < this.#policy.timeout ? { ...this.#policy, timeout } : this.#policy,
    );
    const unfollow = options.signal && follow(options.signal, call);
    this.#calls.add(call);
    try {
      this.#backend.start(call);
    } catch (error) {
      call.abandon(error);
    }
    try {
      return await call.result;
    } finally {
      this.#calls.delete(call);
      unfollow?.();
    }
  }

  /** @internal */
  async [checkReady](): Promise<void> {
    if (this.#closing) throw this.#closed();
    await this.#backend.check?.();
  }

  /** Stops all work and frees what it holds. Calls that are pending reject, as do later ones. */
  close(): Promise<void> {
    this.#closing ??= Promise.resolve().then(() => {
      for (const call of this.#calls) call.abandon(this.#closed());
      return this.#backend.close();
    });
    return this.#closing;
  }

  /** The same as `close()`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checked(points: unknown): { vectors: Vector[]; naming?: Naming } {
    if (!Array.isArray(points)) throw wrongType('points', 'an array of points', points);
    if (isRecord(points[0])) return fromNamed(points);
    const vectors = Array.from(points, (point: unknown, j) => {
      const vector = toVector(point, `points[${j}]`);
      return vector === point && !this.#backend.copiesPoints ? copyOf(vector) : vector;
    });
    return { vectors };
  }

  #closed(): Error {
    return Object.assign(new Error(`the ${this.#name} is closed`), { code: CLOSED });
  }

  #count(error: Error): void {
    this.#lastFailure = error;
    if (++this.#failures === 1 && this.#policy.forgiving) {
      warn(`An evaluation failed and counts as NaN; later failures are only counted. The cause: ${error.message}`);
    }
  }
}
