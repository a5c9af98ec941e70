import { clamp } from '../../linalg/dense.js';

/** What an open range is held to, so that a loss gets neither 0 nor Infinity. */
const EXTREMES = { least: 1e-300, most: 1e300 };

/** The coordinate `log(value / start)`. It begins at 0, and a step of 1 is a factor of e whatever the units. */
export class Logarithm {
  /** The values that went in, since `exp` may not give their last bits back. */
  readonly #exact = new Map<number, number>();
  readonly #least: number;
  readonly #most: number;

  constructor(
    readonly start: number,
    readonly min: number,
    readonly max: number,
  ) {
    this.#least = min > 0 ? min : Math.min(start, EXTREMES.least);
    this.#most = max < Infinity ? max : Math.max(start, EXTREMES.most);
  }

  inward(value: number): number {
    if (!Number.isFinite(value)) return value;
    const coordinate = Math.log(value) - Math.log(this.start);
    this.#exact.set(coordinate, value);
    return coordinate;
  }

  /** The coordinate itself or, if it has run to the end of an open range, the one half way there. */
  drawnBack(coordinate: number): number {
    const value = this.outward(coordinate);
    const ranOut = (value === EXTREMES.least && this.min <= 0) || (value === EXTREMES.most && this.max === Infinity);
    return ranOut ? (Math.log(value) - Math.log(this.start)) / 2 : coordinate;
  }

  outward(coordinate: number): number {
    // Half at a time, since the ratio of two doubles may be too large for one.
    const root = Math.exp(coordinate / 2);
    return this.#exact.get(coordinate) ?? clamp(this.start * root * root, this.#least, this.#most);
  }
}
