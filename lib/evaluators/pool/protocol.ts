import type { MessagePort } from 'node:worker_threads';
import type { Failure } from '../failure.js';

/** What every thread is told once. */
export interface Setup {
  module: string;
  name?: string;
  data: unknown;
}

/** Tells a thread of a call, whose points are tickets `first` to `first + count - 1` of the board in `buffer`. */
export interface Notice {
  id: number;
  buffer: SharedArrayBuffer;
  first: number;
  count: number;
  batch: unknown;
  watched: boolean;
  timeout: number;
  forgiving: boolean;
}

/** From a thread: the id of a call that has new results, or one of its failures. */
export type Report = number | { id: number; index: number; failure: Failure };

/**
 * A Piscina task. In a shift one thread evaluates the points of every call that it hears of, and it ends when there
 * have been none for a moment. So a run of quick steps pays for one task a thread, and an idle thread is not frozen.
 */
export interface ShiftTask {
  port: MessagePort;
  status: SharedArrayBuffer;
}

/** The evaluation that a thread is in. */
export interface Running {
  id: number;
  index: number;
  since: bigint;
}

const SENT = 0;
const READ = 1;
const INDEX = 2;
const PHASE = 3;
const CONDEMNED = -1n;

/** A thread that is flushing still holds its point, but the time no longer counts against it. */
export const Phase = { loading: 0, loaded: 1, working: 2, flushing: 3 } as const;

/** A clock that all threads share. */
export const now = (): bigint => process.hrtime.bigint();
export const millisecondsSince = (time: bigint): number => Number(now() - time) / 1e6;

/** What a thread is doing, in shared memory, so that it can be read when the thread is stuck or dead. */
export class Status {
  readonly #words: Int32Array;
  readonly #since: BigInt64Array;
  readonly #id: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(32)) {
    this.#words = new Int32Array(buffer, 0, 4);
    this.#since = new BigInt64Array(buffer, 16, 1);
    this.#id = new Float64Array(buffer, 24, 1);
  }

  get phase(): number {
    return Atomics.load(this.#words, PHASE);
  }

  set phase(phase: number) {
    Atomics.store(this.#words, PHASE, phase);
  }

  /** How many notices wait on the thread's port. */
  get unread(): number {
    return (Atomics.load(this.#words, SENT) - Atomics.load(this.#words, READ)) | 0;
  }

  noticeSent(): void {
    Atomics.add(this.#words, SENT, 1);
    Atomics.notify(this.#words, SENT);
  }

  noticeRead(): void {
    Atomics.add(this.#words, READ, 1);
  }

  /** Blocks until there is a notice, and says whether one came in time. */
  awaitNotice(milliseconds: number): boolean {
    return Atomics.wait(this.#words, SENT, this.#words[READ], milliseconds) !== 'timed-out';
  }

  begin(id: number, index: number): bigint {
    const since = now();
    this.#id[0] = id;
    this.#words[INDEX] = index;
    this.#words[PHASE] = Phase.working;
    Atomics.store(this.#since, 0, since);
    return since;
  }

  get running(): Running | undefined {
    const since = Atomics.load(this.#since, 0);
    return since > 0n ? { id: this.#id[0], index: this.#words[INDEX], since } : undefined;
  }

  /** Of `end` and `condemn`, only one succeeds for an evaluation: a thread is never stopped for one that it has left. */
  end(since: bigint): boolean {
    return Atomics.compareExchange(this.#since, 0, since, 0n) === since;
  }

  condemn({ since }: Running): boolean {
    return Atomics.compareExchange(this.#since, 0, since, CONDEMNED) === since;
  }
}
