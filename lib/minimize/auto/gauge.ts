import { clamp, eigen, lowest, range, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import { direction } from './frame.js';
import type { Frame } from './frame.js';
import { DENSE_UP_TO, DenseModel, LimitedModel } from './model.js';
import type { Model } from './model.js';
import type { Search, Spot } from './search.js';

/** Up to this many parameters, a minimum is confirmed by measuring every second derivative. */
const HESSIAN_UP_TO = 20;

/** The share of the loss by which a move of a parameter's size should change it. */
const VISIBLE = 1e-2;

/** What is measured at a point: slopes from one side, slopes and curvatures from both, or all that is affordable. */
export type Rigour = 'forward' | 'central' | 'full';

/**
 * What a point at which the steps have died away turns out to be.
 *
 * - `minimum`: a smooth one.
 * - `loose`: a smooth one, but along some direction the loss barely changes.
 * - `flat`: along some direction it does not change at all.
 * - `level`: it changes along none.
 * - `rough`: a kink, a step, a wall or noise.
 */
export type Verdict = 'minimum' | 'loose' | 'flat' | 'level' | 'rough';

/** Whether a measured curvature is far from the 1 that the model expects along a frame's directions. */
export const unexpected = (curvature: number): boolean => Math.abs(curvature) > 100 || Math.abs(curvature) < 0.1;

/** A source of derivatives, which keeps the gradient and the model of the current point up to date. */
export abstract class Gauge {
  gradient: Float64Array;
  model!: Model;
  /** Whether the last measurement was far from what the model expected. */
  surprised = false;
  /** A direction in which the last measurement saw the loss curve downwards. */
  escape: Float64Array | undefined;
  /** The coordinates to which the loss did not respond at the start. */
  idle: number[] = [];
  /** How far, as a ratio, a line search may stop from the line's minimum. It is worth more the dearer a gradient is. */
  abstract readonly slack: number;

  constructor(protected readonly search: Search) {
    this.gradient = new Float64Array(search.n);
  }

  /** Takes the first gradient, settles each parameter's scale, and builds the model. */
  abstract calibrate(at: Spot): Promise<void>;

  /** Measures at a point, which the move `s` has just led to, if one is given. */
  abstract measure(at: Spot, rigour: Rigour, s?: Float64Array): Promise<void>;

  /** Looks further out than the last measurement did. */
  abstract inspect(at: Spot): Promise<Verdict>;

  /** The rigour to use when `least` is needed, which is more if that costs no further round. */
  abstract affordable(least: Rigour): Rigour;

  /** The points that measuring at `x` would need, if they fit in the round that tries `x`. */
  abstract ahead(from: Spot, x: Float64Array, rigour: Rigour): Promise<Float64Array[]>;

  /** Checks for noise where a descent has halted. Resolves to true if it found some, and has measured again. */
  abstract listen(at: Spot, settled: boolean): Promise<boolean>;

  protected get hessianFits(): boolean {
    return this.search.movable.length <= HESSIAN_UP_TO && this.search.n <= DENSE_UP_TO;
  }

  /** The scatter of the loss at a point: what was measured, or else what rounding must cause. */
  noise({ x, f }: Spot): number {
    const { search, gradient } = this;
    let leverage = 0;
    for (const i of search.movable) if (!search.pinned(x, gradient, i)) leverage += Math.abs(x[i] * gradient[i]);
    return Math.max(search.noise, Number.EPSILON * Math.abs(f) + search.epsilon * leverage);
  }

  /**
   * A start near 0 says little of how far its parameter has to go. Raises that scale, as far as 1, until a move of
   * that size would show in the loss. The derivatives are per unit of the present size.
   */
  protected rescale({ x, f }: Spot, i: number, slope: number, bend = 0): void {
    const size = this.search.size(x, i);
    const visible = VISIBLE * Math.abs(f);
    const needed = size * Math.min(visible / Math.abs(slope), Math.sqrt(visible / Math.abs(bend)));
    if (needed > size) this.search.scale[i] = Math.max(this.search.scale[i], Math.min(needed, 1));
  }

  /** The directions, longest first, along which the model lets parameters move by their whole size for next to nothing. */
  looseDirections({ x, f }: Spot): Float64Array[] {
    const { search } = this;
    if (search.n > DENSE_UP_TO) return [];
    const frame = this.model.frame(x);
    const distance = Math.sqrt(2e-4 * Math.min(Math.abs(f), search.firstLoss - f));
    const held = (i: number): boolean => x[i] <= search.lower[i] || x[i] >= search.upper[i] || this.idle.includes(i);
    return range(frame.count)
      .map((j) => direction(frame, j, distance).map((entry, i) => (held(i) ? 0 : entry)))
      .filter((move) => search.extent(x, move) > 1)
      .sort((a, b) => search.extent(x, b) - search.extent(x, a));
  }

  /** The coordinates that the loss barely depends on at a point. */
  weakest({ x, f }: Spot): number[] {
    const { search, model, idle } = this;
    const weak = (i: number): boolean => model.stiffness(i) * search.size(x, i) ** 2 < 1e-2 * Math.abs(f);
    return [...new Set([...idle, ...search.movable.filter(weak)])];
  }

  protected build(curvature: (i: number) => number): void {
    const { search } = this;
    const diagonal = vector(search.n, (i) => clamp(curvature(i) || 1, 1e-300, 1e300));
    this.model = new (search.n <= DENSE_UP_TO ? DenseModel : LimitedModel)(search, diagonal);
  }

  /** Replaces the model by a Hessian measured along a frame, made positive definite. */
  protected adopt(frame: Frame, hessian: Rows): void {
    if (!hessian.every((row) => row.every(Number.isFinite))) return;
    const { values, vectors } = eigen(hessian);
    const least = lowest(values);
    this.surprised = values.some(unexpected);
    this.escape = values[least] < 0 ? frame.move(vectors[least]) : undefined;
    const curvatures = values.map((value) => clamp(Math.abs(value), 1e-4, 1e12));
    this.model.correct(frame, curvatures, vectors);
  }
}
