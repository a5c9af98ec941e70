import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { codeOf, messageOf } from '../../arguments/errors.js';
import { toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Threads } from './piscina.js';
import { Phase, Status } from './protocol.js';
import type { Notice, ThreadReport } from './protocol.js';

/** A thread this far behind is in a long evaluation. Further notices are held back, or stale ones would pile up. */
const MOST_UNREAD = 64;

export function whyThreadDied(error: unknown): Failure {
  if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY') {
    return { message: "the loss's thread ran out of memory", details: { code: codeOf(error) } };
  }
  const exitCode = /^worker exited with code: (\d+)$/.exec(messageOf(error))?.[1];
  if (exitCode === undefined) return toFailure(error);
  return { message: `the loss's thread exited with code ${exitCode}`, details: { exitCode: Number(exitCode) } };
}

/** The pool's side of one thread's shift. */
export class Shift {
  readonly status = new Status();
  /** Resolves when the shift is over: to a failure if the thread died by itself, or could not load the loss. */
  readonly over: Promise<Failure | undefined>;
  readonly #port: MessagePort;
  readonly #onReport: (report: ThreadReport) => void;
  readonly #stopper = new AbortController();
  /** The last notice sent for each board's buffer. */
  readonly #told = new WeakMap<object, Notice>();
  readonly #heldBack = new Set<Notice>();

  constructor(
    threads: Threads,
    module: string,
    readonly spins: boolean,
    onReport: (report: ThreadReport) => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1.on('message', onReport);
    this.#onReport = onReport;
    const task = { port: port2, status: this.status.buffer, spins };
    this.over = threads
      .run(task, { transferList: [port2], signal: this.#stopper.signal })
      .catch((error: unknown) => {
        if (this.#stopper.signal.aborted) return undefined;
        const failure = whyThreadDied(error);
        const loading = this.status.phase === Phase.loading;
        return loading ? { ...failure, message: `cannot load the module ${module}: ${failure.message}` } : failure;
      })
      .finally(() => {
        this.drain();
        port1.close();
      });
  }

  /** Hears at once whatever the thread has reported so far. */
  drain(): void {
    for (let last; (last = receiveMessageOnPort(this.#port));) this.#onReport(last.message as ThreadReport);
  }

  /** Sees to it that the thread has this notice, or will. */
  offer(notice: Notice): void {
    if (this.#told.get(notice.buffer) === notice) return;
    this.#heldBack.add(notice);
    this.catchUp();
  }

  withdraw(notice: Notice): void {
    this.#heldBack.delete(notice);
  }

  /** Sends what was held back, as far as the thread is ready for it, and says whether it sent any. */
  catchUp(): boolean {
    const before = this.#heldBack.size;
    for (const notice of this.#heldBack) {
      if (this.status.unread >= MOST_UNREAD) break;
      this.#port.postMessage(this.#told.has(notice.buffer) ? { ...notice, buffer: undefined } : notice);
      this.status.noticeSent();
      this.#told.set(notice.buffer, notice);
      this.#heldBack.delete(notice);
    }
    return this.#heldBack.size < before;
  }

  /** Ends the thread, whatever it is doing. Piscina starts another. */
  stop(): void {
    this.#stopper.abort();
  }
}
