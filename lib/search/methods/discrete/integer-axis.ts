import type { Discrete } from '../../space/space.js';
import type { Grid } from './grid.js';

/** Measures along one integer: by differences or, for a count, by the logarithms of ratios. */
export class IntegerAxis {
  readonly #i: number;
  readonly #byRatios: boolean;

  constructor(
    readonly grid: Grid,
    { index, kind }: Discrete,
  ) {
    [this.#i, this.#byRatios] = [index, kind === 'count'];
  }

  distance(from: Float64Array, to: Float64Array): number {
    const [a, b] = [from[this.#i], to[this.#i]];
    return this.#byRatios ? Math.log(b / a) : b - a;
  }

  /** The length of its range. If that is open, twice its size at `x`. */
  range(x: Float64Array): number {
    const { domain } = this.grid;
    const length = this.distance(domain.lower, domain.upper);
    return length < Infinity ? length : 2 * (this.#byRatios ? 1 : domain.size(x, this.#i));
  }

  /** The point of the grid that is nearest to this distance from `x`. */
  moved(x: Float64Array, distance: number): Float64Array {
    const value = x[this.#i];
    return this.grid.placed(x, this.#i, this.#byRatios ? value * Math.exp(distance) : value + distance);
  }

  /** The same, but at least the neighbour. */
  stepped(x: Float64Array, distance: number): Float64Array {
    const point = this.moved(x, distance);
    return point[this.#i] === x[this.#i] ? this.grid.placed(x, this.#i, x[this.#i] + Math.sign(distance)) : point;
  }
}
