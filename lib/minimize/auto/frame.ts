import type { Probes } from '../../evaluators/points.js';
import { differences } from '../../optimizers/differences.js';
import type { Differences } from '../../optimizers/differences.js';
import { addScaled, vector } from './algebra.js';
import type { Search, Spot } from './search.js';

/** A way to get losses, which may ask for more in the same round. */
export type Ask = (points: Float64Array[] | Probes) => Promise<Float64Array>;

/** Which directions of a frame to probe, and how far. */
export interface Probing {
  which: readonly number[];
  distance: (j: number) => number;
  central: boolean;
}

/** Directions to take differences along. Each is scaled so that the model's curvature along it is 1. */
export interface Frame {
  readonly count: number;
  /** The move that goes `z[j]` along each direction `j`. */
  move(z: Float64Array): Float64Array;
  /** The gradient that has these slopes along the directions. */
  gradient(slopes: Float64Array): Float64Array;
  /** The distance along direction `j` at which some coordinate `i` has first moved by `allowed(i)`. */
  distance(j: number, allowed: (i: number) => number): number;
  /** Differences whose `moved` is in the frame's units. */
  probe(at: Spot, probing: Probing, ask: Ask): Promise<Differences>;
}

/** The move that goes `length` along a frame's direction `j`. */
export const direction = (frame: Frame, j: number, length = 1): Float64Array =>
  frame.move(vector(frame.count, (k) => (k === j ? length : 0)));

async function answered(request: Parameters<typeof differences>[0], ask: (probes: Probes) => Promise<Float64Array>) {
  const inquiry = differences(request);
  let next = inquiry.next();
  while (!next.done) next = inquiry.next(await ask(next.value as Probes));
  return next.value;
}

/** The coordinate axes, in memory linear in n. */
export class Axes implements Frame {
  readonly count: number;

  constructor(
    readonly search: Search,
    /** The length of each coordinate's direction. */
    readonly units: Float64Array,
  ) {
    this.count = search.movable.length;
  }

  #spread(entry: (j: number, unit: number) => number): Float64Array {
    const full = new Float64Array(this.search.n);
    this.search.movable.forEach((i, j) => (full[i] = entry(j, this.units[i])));
    return full;
  }

  move(z: Float64Array): Float64Array {
    return this.#spread((j, unit) => z[j] * unit);
  }

  gradient(slopes: Float64Array): Float64Array {
    return this.#spread((j, unit) => slopes[j] / unit);
  }

  distance(j: number, allowed: (i: number) => number): number {
    const i = this.search.movable[j];
    return allowed(i) / this.units[i];
  }

  async probe({ x, f }: Spot, { which, distance, central }: Probing, ask: Ask): Promise<Differences> {
    const { search, units } = this;
    const coordinates = Int32Array.from(which, (j) => search.movable[j]);
    const absolute = (k: number): number => distance(which[k]) * units[coordinates[k]];
    const theta = search.typed(x);
    const found = await answered({ theta, box: search, coordinates, distance: absolute, central, base: f }, ask);
    for (const { moved } of found.sides) coordinates.forEach((i, k) => (moved[k] /= units[i]));
    return found;
  }
}

/** Any directions. Along conjugate ones, a difference is as accurate in a narrow valley as in a round bowl. */
export class Directions implements Frame {
  readonly count: number;

  constructor(
    readonly search: Search,
    readonly directions: Float64Array[],
    /** The dual basis: the gradient that has slope 1 along each direction and 0 along the others. */
    readonly duals: Float64Array[],
  ) {
    this.count = directions.length;
  }

  #combine(vectors: Float64Array[], weights: Float64Array): Float64Array {
    const sum = new Float64Array(this.search.n);
    vectors.forEach((v, j) => weights[j] !== 0 && addScaled(sum, weights[j], v));
    return sum;
  }

  move(z: Float64Array): Float64Array {
    return this.#combine(this.directions, z);
  }

  gradient(slopes: Float64Array): Float64Array {
    return this.#combine(this.duals, slopes);
  }

  distance(j: number, allowed: (i: number) => number): number {
    const direction = this.directions[j];
    let least = Infinity;
    for (let i = 0; i < direction.length; i++) {
      if (direction[i] !== 0) least = Math.min(least, allowed(i) / Math.abs(direction[i]));
    }
    return least;
  }

  probe({ x, f }: Spot, { which, distance, central }: Probing, ask: Ask): Promise<Differences> {
    const { search, directions, count } = this;
    const room = (j: number, sign: number): number =>
      this.distance(j, (i) => (sign * directions[j][i] > 0 ? search.upper[i] - x[i] : x[i] - search.lower[i]));
    // In the frame's own coordinates the point is the origin, and the box is the room along each direction.
    const box = { lower: vector(count, (j) => -room(j, -1)), upper: vector(count, (j) => room(j, 1)) };
    const request = { theta: new Float64Array(count), box, coordinates: Int32Array.from(which), central, base: f };
    return answered({ ...request, distance: (k) => distance(which[k]) }, ({ indices, values }) =>
      ask(Array.from(indices, (j, k) => search.moved(x, directions[j], values[k]))),
    );
  }
}
