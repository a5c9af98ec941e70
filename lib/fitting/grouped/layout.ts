import { range, vector } from '../../linalg/dense.js';

/**
 * How a grouped problem is laid out, as in native/grouped/model.h. Its rows lie level by level. Its values lie parameter
 * by parameter, and for one that each level has for its own, level by level. A point has the values that one level uses.
 */
export class Layout {
  readonly shared: number[];
  /** The number of values. */
  readonly size: number;
  readonly #isOwn: boolean[];
  readonly #firsts: number[];
  readonly #begins: Uint32Array;

  constructor(
    readonly parameters: number,
    readonly own: readonly number[],
    /** The number of rows of each level. */
    readonly counts: Uint32Array,
  ) {
    let [size, rows] = [0, 0];
    this.#isOwn = range(parameters).map((j) => own.includes(j));
    this.shared = range(parameters).filter((j) => !this.#isOwn[j]);
    this.#firsts = this.#isOwn.map((isOwn) => (size += isOwn ? counts.length : 1) - (isOwn ? counts.length : 1));
    this.#begins = counts.map((count) => (rows += count) - count);
    this.size = size;
  }

  get levels(): number {
    return this.counts.length;
  }

  placeOf(j: number, level = 0): number {
    return this.#firsts[j] + (this.#isOwn[j] ? level : 0);
  }

  /** The places of these parameters' values at every level. */
  placesOf(parameters: readonly number[]): number[] {
    return parameters.flatMap((j) => range(this.#isOwn[j] ? this.levels : 1).map((level) => this.placeOf(j, level)));
  }

  rowsOf(level: number): [begin: number, end: number] {
    return [this.#begins[level], this.#begins[level] + this.counts[level]];
  }

  pointOf(values: Float64Array, level: number): Float64Array {
    return vector(this.parameters, (j) => values[this.placeOf(j, level)]);
  }

  /** Writes these parameters of a level's point among the values. */
  put(values: Float64Array, level: number, point: Float64Array, parameters = this.own): void {
    for (const j of parameters) values[this.placeOf(j, level)] = point[j];
  }
}
