import { STATUSES } from '../native/jobs.js';
import type { JobState } from '../native/jobs.js';

// The fields of a record, as in native/batch/tasks.h.
const [GROUP, MAGNITUDE, STATUS, EVALUATIONS, COST, COST_ERROR, POINT] = [0, 1, 2, 3, 4, 5, 6];

/** Local fits of some groups, in the records that the addon reads and writes, so that none needs an object. */
export class FitTable {
  /** A point is the parameters, and then the scale of a robust loss. */
  readonly pointSize: number;
  readonly records: Float64Array;
  readonly #width: number;

  /**
   * @param size - The number of parameters.
   * @param spent - A table that is done with. Its memory is used again if it is enough, since the collector would wait.
   */
  constructor(
    readonly length: number,
    readonly size: number,
    spent?: FitTable,
  ) {
    this.pointSize = size + 1;
    this.#width = POINT + 2 * this.pointSize;
    const count = length * this.#width;
    this.records = spent && spent.records.length >= count ? spent.records.subarray(0, count) : new Float64Array(count);
  }

  /** One for each group, with no robust scale yet. */
  static of(length: number, size: number, spent?: FitTable): FitTable {
    const table = new FitTable(length, size, spent);
    for (let k = 0; k < length; k++) {
      table.records[k * table.#width + GROUP] = k;
      table.setValue(k, size, NaN);
    }
    return table;
  }

  group(k: number): number {
    return this.records[k * this.#width + GROUP];
  }

  /** The norm of the weighted observations. */
  magnitude(k: number): number {
    return this.records[k * this.#width + MAGNITUDE];
  }

  setMagnitude(k: number, magnitude: number): void {
    this.records[k * this.#width + MAGNITUDE] = magnitude;
  }

  status(k: number): JobState['status'] {
    return STATUSES[this.records[k * this.#width + STATUS]];
  }

  /** Those of its latest descent. */
  evaluations(k: number): number {
    return this.records[k * this.#width + EVALUATIONS];
  }

  /** Infinite until a point has been finite. */
  cost(k: number): number {
    const cost = this.records[k * this.#width + COST];
    return cost >= 0 ? cost : Infinity;
  }

  costError(k: number): number {
    return this.records[k * this.#width + COST_ERROR];
  }

  value(k: number, j: number): number {
    return this.records[k * this.#width + POINT + j];
  }

  setValue(k: number, j: number, value: number): void {
    this.records[k * this.#width + POINT + j] = value;
  }

  /** The parameters, which may be written to. */
  x(k: number): Float64Array {
    const at = k * this.#width + POINT;
    return this.records.subarray(at, at + this.size);
  }

  /** A parameter's standard error for residuals of variance 1. It is infinite if the rank is in doubt. */
  spread(k: number, j: number): number {
    return this.records[k * this.#width + POINT + this.pointSize + j];
  }

  /** The places of the fits that pass a test. */
  where(test: (k: number) => boolean): number[] {
    const places = [];
    for (let k = 0; k < this.length; k++) if (test(k)) places.push(k);
    return places;
  }

  /** All the places but these, which are in rising order. */
  without(places: readonly number[]): number[] {
    const others = new Array<number>(this.length - places.length);
    for (let k = 0, passed = 0; k < this.length; k++) {
      if (passed < places.length && places[passed] === k) passed++;
      else others[k - passed] = k;
    }
    return others;
  }

  /** Makes fit `k` a copy of one in another table. */
  copy(k: number, from: FitTable, place: number): void {
    const width = this.#width;
    for (let i = 0; i < width; i++) this.records[k * width + i] = from.records[place * width + i];
  }

  /** A new table of copies. A place may be listed many times. */
  pick(places: readonly number[]): FitTable {
    const table = new FitTable(places.length, this.size);
    for (let k = 0; k < places.length; k++) table.copy(k, this, places[k]);
    return table;
  }

  /** Puts back what was picked. */
  put(places: readonly number[], from: FitTable): void {
    for (let k = 0; k < places.length; k++) this.copy(places[k], from, k);
  }
}
