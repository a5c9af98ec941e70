import { Best } from './best.js';
import type { Request, Sample, Search, Value } from './protocol.js';

/** A search that can be left and taken up again, with the best point that it has been told of. */
export class Resumable<Result> {
  /** How many points it has asked for. */
  spent = 0;
  done = false;
  result?: Result;
  #next?: IteratorResult<Request, Result>;
  readonly #best: Best;

  constructor(
    readonly search: Search<Result>,
    start: Sample,
    tolerance: number,
  ) {
    this.#best = new Best(start, tolerance);
  }

  get best(): Sample {
    return this.#best.sample;
  }

  /** Goes on until it has asked for `total` points in all, or has ended. */
  *advance(total: number): Search<void> {
    this.#next ??= this.search.next();
    while (!this.#next.done) {
      if (this.spent >= total) return;
      const request = this.#next.value;
      const answer = yield request;
      if (request.kind === 'values') {
        this.spent += request.points.length;
        this.#best.offer(request.points, answer as Value[]);
      }
      this.#next = this.search.next(answer);
    }
    [this.done, this.result] = [true, this.#next.value];
  }

  *finish(): Search<Result> {
    yield* this.advance(Infinity);
    return this.result as Result;
  }
}
