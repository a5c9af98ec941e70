import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Ending } from './ending.js';

/** How long work that ignores the signal may take to hand in its result, in milliseconds. */
const GRACE = 250;

/** How long a run may keep timers and signals waiting, in milliseconds. */
const TURN = 10;

const LONGEST_TIMER = 2 ** 31 - 1;

/** Joins the caller's signal and the clock into one signal, whose reason is an {@link Ending}. */
export class Interruption {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  readonly #began = performance.now();
  readonly #maxTime: number;
  readonly #outer: AbortSignal | undefined;
  readonly #onAbort = (): void => this.end(new Ending('aborted', 'The run was aborted.'));
  #timer: NodeJS.Timeout | undefined;
  readonly #waiting = new Set<(reason: unknown) => void>();
  #turnEnds = TURN;

  constructor(outer: AbortSignal | undefined, maxTime = Infinity) {
    // Each of a wide evaluator's overlapping calls may listen.
    setMaxListeners(0, this.signal);
    this.#outer = outer;
    this.#maxTime = maxTime;
    if (maxTime < Infinity) this.#setAlarm();
    outer?.addEventListener('abort', this.#onAbort);
    if (outer?.aborted) this.#onAbort();
  }

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  #setAlarm(): void {
    const ring = (): void => {
      this.checkClock();
      if (!this.signal.aborted) this.#setAlarm();
    };
    this.#timer = setTimeout(ring, Math.min(Math.max(1, this.#maxTime - this.elapsed), LONGEST_TIMER));
  }

  end(ending: Ending): void {
    if (this.signal.aborted) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#waiting.forEach((abandon) => abandon(ending)), GRACE);
    this.#controller.abort(ending);
  }

  checkClock(): void {
    if (this.#maxTime === Infinity || this.elapsed < this.#maxTime) return;
    this.end(new Ending('maxTime', `The time limit of ${this.#maxTime} ms was reached.`));
  }

  /** Lets the event loop turn if that is due, and throws if the run has been ended. */
  async pause(): Promise<void> {
    if (this.elapsed > this.#turnEnds) {
      await nextTurn();
      this.#turnEnds = this.elapsed + TURN;
    }
    this.checkClock();
    this.signal.throwIfAborted();
  }

  /** Waits for the user's code, but not for long once the run has been ended. */
  async wait<T>(work: T | PromiseLike<T>): Promise<T> {
    let abandon!: (reason: unknown) => void;
    try {
      return await new Promise<T>((resolve, reject) => {
        this.#waiting.add((abandon = reject));
        Promise.resolve(work).then(resolve, reject);
      });
    } catch (error) {
      // Work that was told to stop may fail in words of its own.
      this.signal.throwIfAborted();
      throw error;
    } finally {
      this.#waiting.delete(abandon);
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#outer?.removeEventListener('abort', this.#onAbort);
  }
}
