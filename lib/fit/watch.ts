import type { FitProgress } from './types.js';

const REPORT_MS = 100;

/** Reports one fit's progress, and ends its waits when the signal aborts or the listener throws. */
export class Watch {
  readonly #start = performance.now();
  readonly #iterations: () => number;
  readonly #signal: AbortSignal | undefined;
  readonly #listener: ((progress: FitProgress) => unknown) | undefined;
  readonly #timer: NodeJS.Timeout | undefined;
  #stage: FitProgress['stage'] = 'reading';
  #stopped: { reason: unknown } | undefined;
  #wake: (() => void) | undefined;

  constructor(iterations: () => number, signal?: AbortSignal, listener?: (progress: FitProgress) => unknown) {
    this.#iterations = iterations;
    this.#signal = signal;
    this.#listener = listener;
    this.#timer = listener && setInterval(() => this.#report(), REPORT_MS);
    signal?.addEventListener('abort', this.#onAbort);
  }

  enter(stage: FitProgress['stage']): void {
    this.#stage = stage;
    this.#report();
    this.#throwIfStopped();
  }

  async until(event: Promise<void> | undefined): Promise<void> {
    await new Promise<void>((resolve, reject) => {
      this.#wake = resolve;
      if (this.#stopped) resolve();
      Promise.resolve(event).then(resolve, reject);
    });
    this.#throwIfStopped();
  }

  close(): void {
    clearInterval(this.#timer);
    this.#signal?.removeEventListener('abort', this.#onAbort);
  }

  readonly #onAbort = (): void => this.#stop(this.#signal?.reason);

  readonly #stop = (reason: unknown): void => {
    this.#stopped ??= { reason };
    this.#wake?.();
  };

  #throwIfStopped(): void {
    if (this.#stopped) throw this.#stopped.reason;
  }

  #report(): void {
    const listener = this.#listener;
    if (!listener || this.#stopped) return;
    try {
      const elapsed = performance.now() - this.#start;
      const returned = listener({ stage: this.#stage, iterations: this.#iterations(), elapsed });
      // An async listener is not waited for, but its failure must not end the process.
      if (returned instanceof Promise) returned.catch(this.#stop);
    } catch (error) {
      this.#stop(error);
    }
  }
}
