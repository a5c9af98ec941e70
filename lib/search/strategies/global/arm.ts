import { SearchTask } from '../../scheduler.js';
import type { PendingRequest } from '../../scheduler.js';
import type { Search } from '../../protocol.js';
import { traced } from '../../trace.js';

/** An evaluation still counts for this much after the arm has gained, so that one which creeps on leaves others room. */
const LASTING_COST = 0.1;

/** One method of a portfolio, with its account of evaluations. */
export class Arm {
  #tasks: SearchTask[] = [];
  #turns = 0;
  #spent = 0;

  constructor(
    /** In the trace. */
    readonly name: string,
    /** Its part of the budget, relative to the others', while none of them gains. */
    readonly share: number,
    /** Its next search, if it has one to add to those that are running. */
    readonly begin: (turn: number, running: number) => Search<unknown> | undefined,
    /** Evaluations since it last gained. Below 0, it has a head start. */
    public idle = 0,
  ) {}

  /** The arm with the least goes next. */
  get debt(): number {
    return (this.idle + LASTING_COST * this.#spent) / this.share;
  }

  charge(): void {
    this.idle++;
    this.#spent++;
  }

  reward(): void {
    this.idle = Math.min(this.idle, 0);
  }

  /** Drops the searches that are running, in favour of this one. */
  replace(search: Search<unknown>): void {
    this.#tasks = [new SearchTask(traced(this.name, undefined, search))];
    this.reward();
  }

  /** A request of its oldest search that has one, or else of a new search. */
  take(): PendingRequest | undefined {
    this.#tasks = this.#tasks.filter(({ done }) => !done);
    for (const task of this.#tasks) {
      const pending = task.take();
      if (pending) return pending;
    }
    const search = this.begin(this.#turns, this.#tasks.length);
    if (!search) return undefined;
    const task = new SearchTask(traced(this.name, undefined, search));
    this.#turns++;
    this.#tasks.push(task);
    return task.take();
  }
}
