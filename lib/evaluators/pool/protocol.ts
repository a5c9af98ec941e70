import type { MessagePort } from 'node:worker_threads';
import type { Json } from '../extra.js';
import type { Failure } from '../failure.js';
import type { Naming } from '../naming.js';
import type { Expects, Outcome } from '../outcome.js';
import type { Board } from './board.js';

/** What every thread is told once. */
export interface Setup {
  module: string;
  name?: string;
  data: unknown;
  /**
   * A counter that rises when there is new work. All idle threads wait on this one: woken one by one, the first tends
   * to take the waker's core, and the rest sleep on.
   */
  bell: Int32Array;
}

/** How the points of a call are to be evaluated. */
export interface Terms {
  batch: unknown;
  expects?: Expects;
  naming?: Naming;
  watched: boolean;
  timeout: number;
  forgiving: boolean;
}

/** Tells a thread how to treat the points on a board. It stands for as many calls in a row as it describes. */
export interface Notice extends Terms {
  id: number;
  /** The id of the board's first notice. */
  boardId: number;
  /** Left out if this shift has had it: each arrival leaves garbage that only a full collection frees. */
  buffer: SharedArrayBuffer;
}

/** A board, and the notice that opens it to the threads. */
export interface Posting {
  board: Board;
  notice: Notice;
}

/**
 * From a thread: the id of a notice whose board has new losses, or an outcome that a board has no room for. Its `extra`
 * goes beside it, since a typed array crosses to another thread without its properties.
 */
export type ThreadReport = number | { id: number; index: number; outcome: Outcome | Failure; extra?: Json };

/**
 * A Piscina task. In a shift one thread evaluates the points of every call that it hears of, and it ends when there
 * have been none for a moment. So a run of quick steps pays for one task a thread, and an idle thread is not frozen.
 */
export interface ShiftTask {
  port: MessagePort;
  status: SharedArrayBuffer;
  /** Whether the thread has a core to itself, and so may spin for a moment before it sleeps. */
  spins: boolean;
}

/** The evaluation that a thread is in. */
export interface Running {
  /** Tells it from the thread's other evaluations. */
  serial: number;
  id: number;
  index: number;
  since: number;
}

const [SENT, READ, PHASE, SERIAL, ID, INDEX] = [0, 1, 2, 3, 4, 5];
const [BETWEEN, CONDEMNED] = [0, -1];

/** A thread that is flushing still holds its point, but the time no longer counts against it. */
export const Phase = { loading: 0, loaded: 1, working: 2, flushing: 3 } as const;

/** The next of a series of positive 32-bit integers. */
export const successor = (serial: number): number => (serial % (2 ** 31 - 1)) + 1;

/** Milliseconds on a clock that all threads share. */
export function now(): number {
  const time = process.hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

/** What a thread is doing, in shared memory, so that it can be read when the thread is stuck or dead. */
export class Status {
  readonly #words: Int32Array;
  readonly #since: Float64Array;
  #serial = 0;

  constructor(readonly buffer = new SharedArrayBuffer(32)) {
    this.#words = new Int32Array(buffer, 0, 6);
    this.#since = new Float64Array(buffer, 24, 1);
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
  }

  noticeRead(): void {
    Atomics.add(this.#words, READ, 1);
  }

  begin(id: number, index: number, since: number): void {
    this.#words[ID] = id;
    this.#words[INDEX] = index;
    this.#words[PHASE] = Phase.working;
    this.#since[0] = since;
    Atomics.store(this.#words, SERIAL, (this.#serial = successor(this.#serial)));
  }

  /** Of a live thread this may mix two evaluations, in which case `condemn` fails. */
  get running(): Running | undefined {
    const serial = Atomics.load(this.#words, SERIAL);
    return serial > 0 ? { serial, id: this.#words[ID], index: this.#words[INDEX], since: this.#since[0] } : undefined;
  }

  /** Of `end` and `condemn`, only one succeeds for an evaluation: a thread is never stopped for one that it has left. */
  end(): boolean {
    return Atomics.compareExchange(this.#words, SERIAL, this.#serial, BETWEEN) === this.#serial;
  }

  condemn({ serial }: Running): boolean {
    return Atomics.compareExchange(this.#words, SERIAL, serial, CONDEMNED) === serial;
  }
}
