import type { Question } from './ask.js';
import { errorAt, isFailure, toError } from './failure.js';
import type { Failure } from './failure.js';
import type { Naming } from './naming.js';
import type { Expects, Outcome } from './outcome.js';
import type { Points } from './points.js';

/** How a call treats evaluations that go wrong. */
export interface Policy {
  timeout: number;
  /** Whether a failed evaluation becomes NaN, and the call goes on. */
  forgiving: boolean;
  count: (error: Error) => void;
}

/** One `evaluate` call in progress. It takes each point's outcome once, and ignores whatever comes after its end. */
export class Call {
  readonly batch: unknown;
  readonly expects?: Expects;
  readonly naming?: Naming;
  /** Whether anyone wants results before the last is in. */
  readonly watched: boolean;
  readonly result: Promise<Float64Array>;
  /** Set by whoever does the work, to stop or tidy up. It runs once, however the call ends. */
  onEnd?: () => void;
  /** Set by whoever may hold results that it has not yet handed in. */
  collect?: () => void;

  readonly #losses: Float64Array;
  readonly #known: Uint8Array;
  readonly #onResult: Question['onResult'];
  #missing: number;
  #ended = false;
  #resolve!: (losses: Float64Array) => void;
  #reject!: (reason: unknown) => void;

  constructor(
    readonly points: Points,
    { batch, expects, naming, onResult }: Question,
    readonly policy: Policy,
  ) {
    this.batch = batch;
    this.expects = expects;
    this.naming = naming;
    this.watched = onResult !== undefined;
    this.#onResult = onResult;
    this.#missing = points.length;
    this.#losses = new Float64Array(points.length);
    this.#known = new Uint8Array(points.length);
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get ended(): boolean {
    return this.#ended;
  }

  /** How many points have no outcome yet. */
  get missing(): number {
    return this.#missing;
  }

  knows(j: number): boolean {
    return this.#known[j] === 1;
  }

  succeed(j: number, outcome: Outcome, cause?: string): void {
    if (this.#ended || this.#known[j]) return;
    this.#known[j] = 1;
    if (typeof outcome === 'number') this.#losses[j] = outcome;
    this.#missing--;
    try {
      this.#onResult?.(j, outcome, cause);
    } catch (error) {
      this.#end(() => this.#reject(error));
    }
    if (this.#missing === 0) this.#end(() => this.#resolve(this.#losses));
  }

  fail(j: number, failure: Failure): void {
    if (this.#ended || this.#known[j]) return;
    if (failure.fatal) {
      this.abandon(toError(failure));
      return;
    }
    const error = errorAt(failure, this.points, j, this.naming);
    this.policy.count(error);
    if (this.policy.forgiving) this.succeed(j, NaN, failure.message);
    else this.abandon(error);
  }

  settle(j: number, outcome: Outcome | Failure, cause?: string): void {
    if (isFailure(outcome)) this.fail(j, outcome);
    else this.succeed(j, outcome, cause);
  }

  /** Rejects the call, once `onResult` has heard of all that did finish. */
  abandon(reason: unknown): void {
    if (this.#ended) return;
    this.#reject(reason);
    this.collect?.();
    this.#end();
  }

  #end(settle?: () => void): void {
    if (this.#ended) return;
    this.#ended = true;
    settle?.();
    this.onEnd?.();
  }
}
