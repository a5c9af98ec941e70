import { clamp, combination, difference, norm, scaled, times } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { dualBasis } from '../../../linalg/elimination.js';
import type { Domain } from '../../domain.js';
import type { Sample } from '../../protocol.js';

/** No axis is longer than this share of the parameters' sizes. Longer steps tend to land on plateaus. */
const LONGEST = 0.5;

/**
 * One sample moves the shape this share of the way to the model's, and changes an axis by this factor at most. A round
 * of many counts for the root of their number, up to `mostRate`, since no model is to be trusted wholly.
 */
const ADAPTATION = { rate: 0.3, factor: 2, mostRate: 0.8 };

/** A point within this share of its step from a bound was meant to be on it. */
const ON_BOUND = 1e-6;

const mean = (v: Float64Array): number => v.reduce((sum, entry) => sum + entry, 0) / v.length;

/** An ellipsoid around a sample. In its own coordinates it is the unit ball. */
export class Ellipsoid {
  constructor(
    readonly domain: Domain,
    public center: Sample,
    public axes: Rows,
  ) {}

  coordinates(samples: readonly Sample[]): Rows {
    const duals = dualBasis(this.axes, this.domain.free);
    return samples.map(({ x }) => times(duals, difference(x, this.center.x)));
  }

  point(z: Float64Array): Float64Array {
    const { domain, axes } = this;
    const x = domain.moved(this.center.x, combination(axes, z));
    for (const i of domain.bounded ? domain.free : []) {
      const slack = ON_BOUND * Math.hypot(...axes.map((axis) => axis[i])) * norm(z);
      if (x[i] - domain.lower[i] < slack) x[i] = domain.lower[i];
      if (domain.upper[i] - x[i] < slack) x[i] = domain.upper[i];
    }
    return x;
  }

  /** How far it lets a parameter move, relative to its size. */
  get extent(): number {
    return Math.max(...this.axes.map((axis) => this.domain.extent(this.center.x, axis)));
  }

  /** Whether it has shrunk to the rounding of the parameters. */
  get vanished(): boolean {
    const least = this.center.x.map((entry) => 10 * this.domain.epsilon * Math.abs(entry));
    return this.axes.every((axis) => axis.every((entry, i) => Math.abs(entry) <= least[i]));
  }

  /** The same ellipsoid, in coordinates along these orthonormal vectors. */
  turn(vectors: Rows): void {
    this.axes = vectors.map((v) => combination(this.axes, v));
  }

  /** Stretches each axis, as far as is allowed, and returns the geometric mean of what it did. */
  stretch(factors: Float64Array): number {
    const { domain, center } = this;
    this.axes = this.axes.map((axis, j) => scaled(axis, factors[j]));
    const stretched = Math.exp(mean(factors.map(Math.log)));
    const { axes, lengths } = domain.principalAxes(center.x, this.axes);
    const cuts = lengths.map((length) => Math.min(1, LONGEST / length));
    this.axes = axes.map((axis, j) => scaled(axis, cuts[j]));
    return stretched * Math.exp(mean(cuts.map(Math.log)));
  }
}

/** Factors, whose product is 1, that bring a region with these curvatures along its axes nearer to a contour. */
export function rounder(curvatures: Float64Array, samples: number): Float64Array {
  const rate = Math.min(ADAPTATION.mostRate, ADAPTATION.rate * Math.sqrt(samples));
  const most = Math.log(ADAPTATION.factor) * Math.sqrt(samples);
  const logs = curvatures.map(Math.log);
  const changes = logs.map((entry) => clamp(((mean(logs) - entry) * rate) / 2, -most, most));
  return changes.map((entry) => Math.exp(entry - mean(changes)));
}
