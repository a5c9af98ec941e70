import { vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { Probes } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { Random } from '../../support/random.js';
import { fingerprints, select } from '../../search/run/fingerprints.js';
import type { Run } from '../../search/run/run.js';
import { clamp, vector } from './algebra.js';

/** A point and its loss. Nobody writes into `x`. */
export interface Spot {
  x: Float64Array;
  f: number;
}

const MOST_REMEMBERED = 2 ** 17;

/** More points than this in a round tell a search nothing more. */
const WIDEST = 256;

/** What the stages of 'auto' share: the box, each parameter's scale, the noise, and the losses already paid for. */
export class Search {
  readonly n: number;
  readonly width: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The coordinates that the bounds leave room to move. */
  readonly movable: number[] = [];
  /** How far each parameter may be expected to move. */
  readonly scale: Float64Array;
  /** The relative precision of a parameter. */
  readonly epsilon: number;
  readonly random: Random;
  /** The measured scatter of the loss, or 0 while it is taken to be smooth. */
  noise = 0;
  /** Whether that scatter comes of steps and not of chance. */
  stepped = false;
  /** The first finite loss. */
  firstLoss = NaN;
  /** Whether points are in single precision. */
  readonly single: boolean;
  readonly #known = new Map<number, number>();

  constructor(
    readonly run: Run,
    start: Vector,
    readonly batch: unknown,
  ) {
    const { box, seed } = run.task;
    this.n = start.length;
    this.width = Math.min(run.concurrency, WIDEST);
    this.single = vectorType(start) === Float32Array;
    this.epsilon = this.single ? 2 ** -23 : Number.EPSILON;
    this.random = new Random(seed ?? 0);
    this.lower = vector(this.n, (i) => box?.lower[i] ?? -Infinity);
    this.upper = vector(this.n, (i) => box?.upper[i] ?? Infinity);
    this.scale = vector(this.n, (i) => Math.min(Math.abs(start[i]) || 1, this.span(i)) || 1);
    for (let i = 0; i < this.n; i++) if (this.span(i) > 0) this.movable.push(i);
  }

  /** The best point of the whole run. */
  get best(): Spot {
    return { x: new Float64Array(this.run.best.x), f: this.run.best.value.f };
  }

  span(i: number): number {
    return this.upper[i] - this.lower[i];
  }

  /** How large coordinate `i` counts as near `x`. */
  size(x: Float64Array, i: number): number {
    return Math.min(Math.max(Math.abs(x[i]), this.scale[i]), this.span(i) || 1);
  }

  /** A move's largest entry, relative to the size of its coordinate. */
  extent(x: Float64Array, move: Float64Array): number {
    let most = 0;
    for (let i = 0; i < this.n; i++) most = Math.max(most, Math.abs(move[i]) / this.size(x, i));
    return most;
  }

  /** Whether a point is so far out, or so low, that the loss is taken to have no minimum. */
  runaway({ x, f }: Spot): boolean {
    return (
      f < -1e150 * Math.max(1, Math.abs(this.firstLoss)) ||
      f < -1e300 ||
      x.some((entry, i) => Math.abs(entry) > 1e30 * Math.max(1, this.scale[i]))
    );
  }

  /** Whether a bound keeps coordinate `i` from going downhill. */
  pinned(x: Float64Array, gradient: Float64Array, i: number): boolean {
    return (x[i] <= this.lower[i] && gradient[i] >= 0) || (x[i] >= this.upper[i] && gradient[i] <= 0);
  }

  /** `x + t·move`, in the box and in the run's precision. What comes within rounding of a bound lands on it. */
  moved(x: Float64Array, move: Float64Array, t = 1): Float64Array {
    const point = new Float64Array(this.n);
    for (let i = 0; i < this.n; i++) {
      const step = t * move[i] || 0;
      const slack = 4 * Number.EPSILON * Math.abs(step);
      let value = clamp(x[i] + step, -1e300, 1e300);
      if (step === 0) value = x[i];
      else if (value <= this.lower[i] + slack) value = this.lower[i];
      else if (value >= this.upper[i] - slack) value = this.upper[i];
      point[i] = this.single ? Math.fround(clamp(value, -3.4e38, 3.4e38)) : value;
    }
    return point;
  }

  /** The point as the loss gets it. */
  typed(x: Float64Array): Vector {
    return this.single ? new Float32Array(x) : x;
  }

  /** The losses, with Infinity for any that is not finite. No point is paid for twice. */
  async losses(points: Float64Array[] | Probes): Promise<Float64Array> {
    const known = this.#known;
    if (known.size > MOST_REMEMBERED) known.clear();
    const typed: Points = points instanceof Probes ? points : points.map((x) => this.typed(x));
    const keys = fingerprints(typed);
    const fresh: number[] = [];
    keys.forEach((key, j) => {
      if (known.has(key)) return;
      known.set(key, Infinity);
      fresh.push(j);
    });
    const told = (await this.run.evaluate(select(typed, fresh), this.batch)).map(({ f }) => f);
    fresh.forEach((j, k) => known.set(keys[j], Number.isFinite(told[k]) ? told[k] : Infinity));
    return vector(keys.length, (j) => known.get(keys[j]) ?? Infinity);
  }

  /** How small a loss is as good as 0, after the descent from the start to `f`. */
  naught(f: number): number {
    return Math.min(1e-16 * (this.firstLoss - f), 1e-10);
  }

  /** Whether a fall from one loss to another is a real gain, worth more work. */
  matters(from: number, to: number): boolean {
    const least = this.stepped ? 0 : Math.max(this.tolerance(to, 1e-7), 2 * this.noise);
    // Near 0, any fall is a large share of what is left.
    return from - to > Math.max(least, 1e-12 * Math.min(this.firstLoss - from, 1), 2 * this.naught(from));
  }

  /** A fall in the loss, from `f`, that is too small to go on for. A constant added to the loss does not loosen it. */
  tolerance(f: number, relative = 1e-11): number {
    const magnitude = Math.min(Math.abs(f), Math.abs(this.firstLoss - f));
    return Math.max(relative * magnitude, 4 * Number.EPSILON * Math.abs(f), 0.1 * this.noise);
  }
}
