import { pointAt, Probes } from '../evaluators/points.js';
import type { Request, Search, Value } from './protocol.js';

/** One thing that a search waits for: the value at a point, or the answer to any other request. */
export type PendingRequest =
  { x: Float64Array; reply: (value: Value) => void } | { request: Request; reply: (answer: unknown) => void };

/** Searches that run side by side, as their driver sees them. */
export interface Scheduler {
  /** The most pressing request, unless every search is waiting for a reply. */
  take(): PendingRequest | undefined;
  /** Set by the driver while a limit is near. */
  closing: boolean;
}

/** Hands out a search's rounds point by point, and resumes it when the last reply is in. */
export class SearchTask {
  done = false;
  #request?: Request;
  #told: Value[] = [];
  #taken = 0;
  #answered = 0;

  constructor(readonly search: Search<unknown>) {
    this.#resume(undefined);
  }

  #resume(answer: unknown): void {
    const next = this.search.next(answer);
    this.done = next.done === true;
    this.#request = next.done ? undefined : next.value;
    [this.#told, this.#taken, this.#answered] = [[], 0, 0];
  }

  take(): PendingRequest | undefined {
    const request = this.#request;
    if (request?.kind !== 'values') {
      this.#request = undefined;
      return request && { request, reply: (answer: unknown) => this.#resume(answer) };
    }
    const { points } = request;
    if (this.#taken === points.length) return undefined;
    const j = this.#taken++;
    return {
      x: points instanceof Probes ? (pointAt(points, j) as Float64Array) : points[j],
      reply: (value: Value) => {
        this.#told[j] = value;
        if (++this.#answered === points.length) this.#resume(this.#told);
      },
    };
  }
}
