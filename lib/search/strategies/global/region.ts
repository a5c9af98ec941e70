import { clamp, vector } from '../../../linalg/dense.js';
import type { Domain } from '../../domain.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import { admit } from '../../methods/sqp/cheap.js';

/** How far windows reach from their centres, turn by turn, in the parameters' sizes. Nothing tells which is right. */
const REACHES = [4, 1, 16, 2, 64];

/** Bounds may be far wider than the problem, so one window in this many keeps to its reach even where there are some. */
const NEARBY_EVERY = 4;

/** Bounds that are up to this many times a parameter's size were chosen for it. Wider ones only keep it from harm. */
export const TELLING_SPAN = 100;

/** A start is only one point of the region, so where the bounds tell a parameter's size, they have the say. */
export function sizedByBounds(domain: Domain): Domain {
  return domain.withTypical(
    domain.typical.map((size, i) =>
      domain.span(i) < Infinity ? clamp(domain.span(i), size, TELLING_SPAN * size) : size,
    ),
  );
}

/** A finite box. */
export class Window {
  constructor(
    readonly lower: Float64Array,
    readonly upper: Float64Array,
  ) {}

  get widths(): Float64Array {
    return this.upper.map((upper, i) => upper - this.lower[i]);
  }
}

/** Where a global search looks: the whole of the bounds, and at many scales round a point where there are none. */
export class SearchRegion {
  readonly #whole: ReadonlySet<number>;

  constructor(
    readonly setting: MixedSetting,
    readonly start: Float64Array,
  ) {
    this.#whole = new Set(setting.discrete.map(({ index }) => index));
  }

  isWhole(i: number): boolean {
    return this.#whole.has(i);
  }

  #fillsBounds(i: number, turn: number): boolean {
    const nearby = turn % NEARBY_EVERY === NEARBY_EVERY - 1 && !this.isWhole(i);
    return this.setting.domain.span(i) < Infinity && !nearby;
  }

  /** The window for a method's turn of this number. */
  window(center: Float64Array, turn: number, reach = REACHES[turn % REACHES.length]): Window {
    const { domain } = this.setting;
    const side = (sign: number, bounds: Float64Array): Float64Array =>
      vector(domain.n, (i) => {
        if (this.#fillsBounds(i, turn)) return bounds[i];
        return this.#rounded(i, domain.shifted(i, center[i], sign * reach * domain.size(center, i)));
      });
    return new Window(side(-1, domain.lower), side(1, domain.upper));
  }

  /** A random point of the start's window. On odd turns it is a random multiple of the start, as suits rates and sizes. */
  draw(turn: number): Float64Array {
    const { domain, random } = this.setting;
    const window = this.window(this.start, turn);
    const ratio = 1 + REACHES[turn % REACHES.length];
    return this.start.map((entry, i) => {
      const multiple = turn % 2 === 1 && !this.#fillsBounds(i, turn) ? entry * ratio ** (2 * random.uniform() - 1) : 0;
      if (multiple !== 0 && multiple >= domain.lower[i] && multiple <= domain.upper[i]) return multiple;
      return this.#across(window, i, random.uniform());
    });
  }

  /** The point at these shares of the whole of the bounds, or of the start's window where there are none. */
  spread(shares: Float64Array, turn: number): Float64Array {
    const window = this.window(this.start, 0, REACHES[turn % REACHES.length]);
    return shares.map((share, i) => this.#across(window, i, share));
  }

  #across({ lower, upper }: Window, i: number, share: number): number {
    // The first and last whole values get as much room as the others.
    const rim = this.isWhole(i) ? 0.5 : 0;
    return clamp(lower[i] - rim + share * (upper[i] - lower[i] + 2 * rim), lower[i], upper[i]);
  }

  #rounded(i: number, value: number): number {
    if (this.isWhole(i)) return Math.round(value) + 0;
    return this.setting.domain.single ? Math.fround(value) : value;
  }

  /** A point near `x` that the loss may get: whole where it must be, and within the cheap inequalities. */
  admit(x: Float64Array): Float64Array {
    const { domain, cheap } = this.setting;
    const point = x.map((value, i) => this.#rounded(i, value));
    if (!cheap) return point;
    return admit({ domain: domain.holding(point, [...this.#whole]), cheap }, point) ?? point;
  }
}
