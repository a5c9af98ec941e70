import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { MessagePort } from 'node:worker_threads';
import { codeOf, messageOf } from '../../arguments/errors.js';
import { toFailure } from '../failure.js';
import type { Failure } from '../failure.js';
import type { Threads } from './piscina.js';
import { Phase, Status } from './protocol.js';
import type { Notice, Report } from './protocol.js';

/** A thread this far behind is in a long evaluation. It is told no more, or its unread notices would pile up. */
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
  readonly #stopper = new AbortController();
  #leftBehind = false;

  constructor(threads: Threads, module: string, onReport: (report: Report) => void) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1.on('message', onReport);
    const task = { port: port2, status: this.status.buffer };
    this.over = threads
      .run(task, { transferList: [port2], signal: this.#stopper.signal })
      .catch((error: unknown) => {
        if (this.#stopper.signal.aborted) return undefined;
        const failure = whyThreadDied(error);
        const loading = this.status.phase === Phase.loading;
        return loading ? { ...failure, message: `cannot load the module ${module}: ${failure.message}` } : failure;
      })
      .finally(() => {
        for (let last; (last = receiveMessageOnPort(port1));) onReport(last.message as Report);
        port1.close();
      });
  }

  /** Tells the thread of a call that began during its shift, unless it is too far behind. */
  offer(notice: Notice): void {
    this.#leftBehind ||= this.status.unread >= MOST_UNREAD;
    if (!this.#leftBehind) this.tell(notice);
  }

  tell(notice: Notice): void {
    this.#port.postMessage(notice);
    this.status.noticeSent();
  }

  /** Ends the thread, whatever it is doing. Piscina starts another. */
  stop(): void {
    this.#stopper.abort();
  }
}
