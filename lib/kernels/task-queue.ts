import { waitFor } from '../support/work.js';
import type { Work } from '../support/work.js';
import { awaitTurn, inBackground } from './background.js';
import type { AddonTask } from './batch-types.js';
import { Turn } from './turns.js';

/** Runs one call's tasks off the event loop. They go one at a time, since each takes all the threads. */
export class TaskQueue {
  readonly #turn = new Turn();
  #last: Promise<void> = Promise.resolve();
  #running: AddonTask | undefined;
  #isClosed = false;

  *run(task: AddonTask): Work<void> {
    let release!: () => void;
    const before = this.#last;
    this.#last = new Promise((resolve) => (release = resolve));
    try {
      yield* waitFor(() => before);
      if (!this.#isClosed) yield* awaitTurn(this.#turn);
      if (this.#isClosed) return;
      this.#running = task;
      yield* inBackground(
        (onEnd) => task.run(onEnd),
        () => task.cancel(),
      );
    } finally {
      release();
    }
  }

  /** Cancels what is running, and runs nothing more. */
  close(): void {
    this.#isClosed = true;
    this.#running?.cancel();
    this.#turn.end();
  }
}
