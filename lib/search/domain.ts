import type { Box } from '../arguments/bounds.js';
import { vectorType } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { clamp, combination, difference, dot, range, square, vector } from '../linalg/dense.js';
import type { Rows } from '../linalg/dense.js';
import { eigen } from '../linalg/eigen.js';
import type { Random } from '../support/random.js';

/** The largest parameters in each precision, with room left for one more sum. */
const LARGEST = { single: 3.4e38, double: 1e300 };

/** An order of magnitude, in a parameter's sizes. */
const STRAYED = 10;

/** Where a method may go: a box, a precision, and how large each parameter is. */
export class Domain {
  readonly n: number;
  /** The coordinates that the bounds leave room to move. */
  readonly free: readonly number[];
  /** The relative precision of a parameter. */
  readonly epsilon: number;
  /** Whether any bound is finite. */
  readonly bounded: boolean;

  constructor(
    readonly lower: Float64Array,
    readonly upper: Float64Array,
    /** Each parameter's typical size, below which its value is no guide to how far it may have to move. */
    readonly typical: Float64Array,
    /** Whether points are in single precision. */
    readonly single: boolean,
  ) {
    this.n = lower.length;
    this.free = range(this.n).filter((i) => this.span(i) > 0);
    this.epsilon = single ? 2 ** -23 : Number.EPSILON;
    this.bounded = lower.some(Number.isFinite) || upper.some(Number.isFinite);
  }

  /** The domain of a start, whose entries give the typical sizes. That of a 0 is 1. */
  static around(start: Vector, box?: Box): Domain {
    const lower = vector(start.length, (i) => box?.lower[i] ?? -Infinity);
    const upper = vector(start.length, (i) => box?.upper[i] ?? Infinity);
    const typical = vector(start.length, (i) => Math.abs(start[i]) || 1);
    return new Domain(lower, upper, typical, vectorType(start) === Float32Array);
  }

  withTypical(typical: Float64Array): Domain {
    return new Domain(this.lower, this.upper, typical, this.single);
  }

  /** The same, with these coordinates held at their values in `x`. */
  holding(x: Float64Array, coordinates: readonly number[]): Domain {
    const [lower, upper] = [this.lower.slice(), this.upper.slice()];
    for (const i of coordinates) lower[i] = upper[i] = x[i];
    return new Domain(lower, upper, this.typical, this.single);
  }

  span(i: number): number {
    return this.upper[i] - this.lower[i];
  }

  /** How large coordinate `i` counts as near `x`. */
  size(x: Float64Array, i: number): number {
    return Math.min(Math.max(Math.abs(x[i]), this.typical[i]), this.span(i) || 1);
  }

  sizes(x: Float64Array): Float64Array {
    return vector(this.n, (i) => this.size(x, i));
  }

  /** A move's largest entry, relative to the size of its coordinate. */
  extent(x: Float64Array, move: Float64Array): number {
    let most = 0;
    for (let i = 0; i < this.n; i++) most = Math.max(most, Math.abs(move[i]) / this.size(x, i));
    return most;
  }

  /** Whether a parameter has moved so far that what was learnt at `from` no longer holds. */
  strayed(from: Float64Array, to: Float64Array): boolean {
    return this.extent(from, difference(to, from)) > STRAYED;
  }

  /** The same ellipsoid, on axes that are orthogonal in the parameters' sizes, and their lengths in those. */
  principalAxes(x: Float64Array, axes: Rows): { axes: Rows; lengths: Float64Array } {
    const sizes = this.sizes(x);
    const relative = axes.map((axis) => vector(this.n, (i) => axis[i] / sizes[i]));
    const { values, vectors } = eigen(square(axes.length, (a, b) => dot(relative[a], relative[b])));
    return {
      axes: vectors.map((v) => combination(axes, v)),
      lengths: values.map((value) => Math.sqrt(Math.abs(value))),
    };
  }

  /** The largest `t` for which `x + t·move` is in the box. */
  room(x: Float64Array, move: Float64Array): number {
    let most = Infinity;
    for (let i = 0; i < this.n; i++) {
      if (move[i] !== 0) most = Math.min(most, ((move[i] > 0 ? this.upper[i] : this.lower[i]) - x[i]) / move[i]);
    }
    return most;
  }

  onBound(x: Float64Array, i: number): boolean {
    return x[i] === this.lower[i] || x[i] === this.upper[i];
  }

  /** Whether a bound keeps coordinate `i` from going downhill. */
  blocks(x: Float64Array, gradient: Float64Array, i: number): boolean {
    return (x[i] <= this.lower[i] && gradient[i] >= 0) || (x[i] >= this.upper[i] && gradient[i] <= 0);
  }

  /** Where a step takes coordinate `i`, in the box and the precision. What comes within rounding of a bound lands on it. */
  shifted(i: number, from: number, step: number): number {
    if (!step) return from;
    const [value, slack] = [from + step, 4 * Number.EPSILON * Math.min(Math.abs(step), LARGEST.double)];
    if (step < 0 && value <= this.lower[i] + slack && this.lower[i] > -Infinity) return this.lower[i];
    if (step > 0 && value >= this.upper[i] - slack && this.upper[i] < Infinity) return this.upper[i];
    return this.single
      ? Math.fround(clamp(value, -LARGEST.single, LARGEST.single))
      : clamp(value, -LARGEST.double, LARGEST.double);
  }

  /** `x + t·move`, as a point that may be evaluated. */
  moved(x: Float64Array, move: Float64Array, t = 1): Float64Array {
    const point = new Float64Array(this.n);
    for (let i = 0; i < this.n; i++) point[i] = this.shifted(i, x[i], t * move[i]);
    return point;
  }
}

/** All that a method knows of its problem, besides the values that it is told. */
export interface Setting {
  domain: Domain;
  /** How many points one round evaluates at once. */
  width: number;
  random: Random;
  /** Whether the user gave a derivative. */
  differentiable: boolean;
  /** The loss from which gains are measured, if a global search has come down from there to the start. */
  reference?: number;
  /** Keeps a search from trying other starts, which a global search does itself. */
  confined?: boolean;
}
