import { Lane } from '../../lane.js';
import type { Errand } from '../../lane.js';
import type { Search } from '../../protocol.js';

/** An evaluation still counts for this much after the arm has gained, so that one which creeps on leaves others room. */
const LASTING_COST = 0.1;

/** One method of a portfolio, with its account of evaluations. */
export class Arm {
  #lanes: Lane[] = [];
  #turns = 0;
  #spent = 0;

  constructor(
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
    this.#lanes = [new Lane(search)];
    this.reward();
  }

  /** An errand of its oldest search that has one, or else of a new search. */
  take(): Errand | undefined {
    this.#lanes = this.#lanes.filter(({ done }) => !done);
    for (const lane of this.#lanes) {
      const errand = lane.take();
      if (errand) return errand;
    }
    const search = this.begin(this.#turns, this.#lanes.length);
    if (!search) return undefined;
    const lane = new Lane(search);
    this.#turns++;
    this.#lanes.push(lane);
    return lane.take();
  }
}
