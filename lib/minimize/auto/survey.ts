import { clamp, range, square, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import type { Ask, Frame } from './frame.js';
import type { Search, Spot } from './search.js';

/** Finite differences along a frame's directions, around one point. */
export class Survey {
  /** How far each direction is probed. */
  readonly distances: Float64Array;
  /** First derivatives; 0 where no probe was finite. */
  readonly slopes: Float64Array;
  /** Second derivatives; NaN where fewer than two probes were finite. */
  readonly bends: Float64Array;
  /** The signed distance of one finite probe, and how much the loss rose there. */
  readonly offsets: Float64Array;
  readonly rises: Float64Array;
  /** Whether some probe's loss was not finite. */
  walled = false;
  readonly #ask: Ask;

  constructor(
    readonly search: Search,
    readonly frame: Frame,
    readonly at: Spot,
    /** How much the loss scatters here. */
    readonly noise: number,
    distance: (j: number) => number,
    ask: Ask = (points) => search.losses(points),
  ) {
    const blank = (): Float64Array => new Float64Array(frame.count);
    [this.slopes, this.bends, this.offsets, this.rises] = [blank(), blank().fill(NaN), blank(), blank()];
    this.distances = vector(frame.count, (j) =>
      Math.max(Math.min(distance(j), this.reach(j, search.noise > 0 ? 0.5 : 1e-2)), this.#nearest(j)),
    );
    this.#ask = async (points) => {
      const losses = await ask(points);
      this.walled ||= losses.includes(Infinity);
      return losses;
    };
  }

  /** Any nearer, and a probe would be lost in the rounding of the parameters. */
  #nearest(j: number): number {
    const { search, at } = this;
    const share = search.single ? 2e-4 : 2e-12;
    return this.frame.distance(j, (i) => share * Math.max(Math.abs(at.x[i]), 1e-4 * search.scale[i]));
  }

  /** The distance along direction `j` that moves some parameter by this share of its size. */
  reach(j: number, share = 1): number {
    return this.frame.distance(j, (i) => share * this.search.size(this.at.x, i));
  }

  /** How much of the loss at direction `j`'s probes is due to curvature. */
  bulge(j: number): number {
    return (this.bends[j] * this.offsets[j] ** 2) / 2;
  }

  /** Whether the loss at direction `j`'s probes is, within its noise, the loss at the centre. */
  flat(j: number): boolean {
    return Math.abs(this.rises[j]) <= 4 * this.noise && !(Math.abs(this.bulge(j)) > 4 * this.noise);
  }

  #fit(j: number, a: number, lossA: number, b = NaN, lossB = NaN): void {
    const { f } = this.at;
    const [slopeA, slopeB] = [(lossA - f) / a, (lossB - f) / b];
    const bend = (2 * (slopeA - slopeB)) / (a - b);
    const known = Number.isFinite(slopeA);
    this.bends[j] = Number.isFinite(bend) ? bend : NaN;
    this.slopes[j] = Number.isFinite(bend) ? slopeA - (bend * a) / 2 : known ? slopeA : 0;
    this.offsets[j] = known ? a : 0;
    this.rises[j] = known ? lossA - f : 0;
  }

  /** Probes these directions on one side or on both. */
  async measure(central: boolean, which = range(this.frame.count)): Promise<this> {
    const distance = (j: number): number => this.distances[j];
    const { sides } = await this.frame.probe(this.at, { which, distance, central }, this.#ask);
    const lopsided: number[] = [];
    which.forEach((j, k) => {
      const [one, other] = Number.isNaN(sides[0].losses[k]) ? sides.toReversed() : sides;
      this.#fit(j, one.moved[k], one.losses[k], other.moved[k], other.losses[k]);
      const pinned = other.moved[k] === 0 && this.rises[j] > 100 * this.distances[j] ** 2 + 4 * this.noise;
      if (central && Number.isNaN(this.bends[j]) && this.offsets[j] !== 0 && !pinned) lopsided.push(j);
    });
    if (lopsided.length === 0) return this;
    // Beside a bound or a wall, a second probe on the open side gives the curvature.
    const halfway = { which: lopsided, distance: (j: number) => this.offsets[j] / 2, central: false };
    const [inner] = (await this.frame.probe(this.at, halfway, this.#ask)).sides;
    lopsided.forEach((j, k) =>
      this.#fit(j, this.offsets[j], this.at.f + this.rises[j], inner.moved[k], inner.losses[k]),
    );
    return this;
  }

  /** Probes further out, up to `limit`, wherever the curvature is lost in the noise. */
  async widen(limit: (j: number) => number): Promise<void> {
    const noisy = this.search.noise > 0;
    for (let which = range(this.frame.count), round = 0; round < 12; round++) {
      const unclear = (j: number): boolean => this.flat(j) || Math.abs(this.bulge(j)) <= (noisy ? 6 : 30) * this.noise;
      which = which.filter((j) => unclear(j) && this.offsets[j] !== 0 && this.distances[j] < limit(j));
      if (which.length === 0) return;
      for (const j of which)
        this.distances[j] = Math.min(this.distances[j] * (noisy ? 4 : 30 * 10 ** Math.max(0, round - 3)), limit(j));
      await this.measure(true, which);
    }
  }

  /** Probes closer in wherever the probes overshot the features of the loss, or found nothing finite. */
  async narrow(): Promise<void> {
    const most = Math.max(1e-3 * Math.abs(this.at.f) || Infinity, 1e3 * this.noise);
    for (let which = range(this.frame.count), round = 0; round < 3; round++) {
      const overshot = (j: number): boolean => this.offsets[j] === 0 || Math.abs(this.bulge(j)) > most;
      which = which.filter((j) => overshot(j) && this.distances[j] > this.#nearest(j));
      if (which.length === 0) return;
      const factor = this.search.noise > 0 ? 0.2 : 1e-2;
      for (const j of which) this.distances[j] = Math.max(factor * this.distances[j], this.#nearest(j));
      await this.measure(true, which);
    }
  }

  /** A curvature for direction `j` that a model can use: positive, and no smaller than the probes can tell. */
  curvature(j: number): number {
    if (Number.isNaN(this.bends[j])) return 1;
    return clamp(Math.max(Math.abs(this.bends[j]), (2 * this.noise) / this.offsets[j] ** 2), 1e-12, 1e12);
  }

  /** The corner between each pair of these directions' probes. */
  #corners(which: number[]): Float64Array[] {
    const { offsets } = this;
    const corner = (a: number, b: number): Float64Array =>
      this.frame.move(vector(this.frame.count, (j) => (j === a || j === b ? offsets[j] : 0)));
    return which.flatMap((a, k) => which.slice(0, k).map((b) => this.search.moved(this.at.x, corner(a, b))));
  }

  /** All second derivatives, at one more probe for each pair of directions. */
  async hessian(): Promise<Rows> {
    const { offsets, rises, frame, at } = this;
    const which = range(frame.count).filter((j) => !Number.isNaN(this.bends[j]));
    const losses = await this.#ask(this.#corners(which));
    const hessian = square(frame.count, (a, b) =>
      a !== b ? 0 : this.bulge(a) < -4 * this.noise ? this.bends[a] : this.curvature(a),
    );
    let next = 0;
    which.forEach((a, k) => {
      for (const b of which.slice(0, k)) {
        const twist = losses[next++] - at.f - rises[a] - rises[b];
        if (!Number.isFinite(twist) || Math.abs(twist) < 2 * this.noise) continue;
        hessian[a][b] = hessian[b][a] = twist / (offsets[a] * offsets[b]);
      }
    });
    return hessian;
  }
}
