import { setMaxListeners } from 'node:events';
import type { Stoppable } from '../../support/work.js';
import { Stopped } from './termination.js';

/** How long work that ignores the signal may take to hand in its result, in milliseconds. */
const GRACE = 250;

const LONGEST_TIMER = 2 ** 31 - 1;

/** Joins the caller's signal and the clock into one signal, whose reason is a {@link Stopped}. */
export class Interruption implements Stoppable {
  #controller: AbortController | undefined;
  #stop: Stopped | undefined;
  readonly #began: number;
  readonly #maxTime: number;
  readonly #outer: AbortSignal | undefined;
  readonly #onAbort = (): void => this.end(new Stopped('aborted', 'The run was aborted.'));
  #timer: NodeJS.Timeout | undefined;
  readonly #waiting = new Set<(reason: unknown) => void>();

  /** @param began - When the clock started, by `performance.now()`. */
  constructor(outer: AbortSignal | undefined, maxTime = Infinity, began = performance.now()) {
    this.#began = began;
    this.#outer = outer;
    this.#maxTime = maxTime;
    if (maxTime < Infinity) this.#setAlarm();
    outer?.addEventListener('abort', this.#onAbort);
    if (outer?.aborted) this.#onAbort();
  }

  /** It is made when first asked for, since that takes a twentieth of a small fit's time. */
  get signal(): AbortSignal {
    if (this.#controller) return this.#controller.signal;
    this.#controller = new AbortController();
    // Each of a wide evaluator's overlapping calls may listen.
    setMaxListeners(0, this.#controller.signal);
    if (this.#stop) this.#controller.abort(this.#stop);
    return this.#controller.signal;
  }

  get elapsed(): number {
    return performance.now() - this.#began;
  }

  #setAlarm(): void {
    const ring = (): void => {
      this.checkClock();
      if (!this.#stop) this.#setAlarm();
    };
    this.#timer = setTimeout(ring, Math.min(Math.max(1, this.#maxTime - this.elapsed), LONGEST_TIMER));
  }

  end(stop: Stopped): void {
    if (this.#stop) return;
    this.#stop = stop;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#waiting.forEach((abandon) => abandon(stop)), GRACE);
    this.#controller?.abort(stop);
  }

  checkClock(): void {
    if (this.#maxTime === Infinity || this.elapsed < this.#maxTime) return;
    this.end(new Stopped('maxTime', `The time limit of ${this.#maxTime} ms was reached.`));
  }

  /** Throws if the run has been ended. */
  check(): void {
    this.checkClock();
    if (this.#stop) throw this.#stop;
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
      throw this.#stop ?? error;
    } finally {
      this.#waiting.delete(abandon);
    }
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#outer?.removeEventListener('abort', this.#onAbort);
  }
}
