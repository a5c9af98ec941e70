import { pointAt } from '../../evaluators/points.js';
import { clamp, difference, dot, eigen, lowest, range, square, vector } from './algebra.js';
import type { Rows } from './algebra.js';
import { Axes } from './frame.js';
import type { Frame } from './frame.js';
import { searchLine } from './line.js';
import { DenseModel, LimitedModel } from './model.js';
import type { Model } from './model.js';
import type { Search, Spot } from './search.js';
import { Survey } from './survey.js';

const RAD = 0.5,
  SLACK = 1.5,
  LEVEL = 1e5,
  GROW = 2;

/** Up to this many parameters the model is a whole matrix. */
const DENSE_UP_TO = 100;

/** Up to this many, a minimum is confirmed by measuring every second derivative. */
const HESSIAN_UP_TO = 20;

/** What is measured at a point: slopes from one side, slopes and curvatures from both, or the whole Hessian. */
type Rigour = 'forward' | 'central' | 'full';

/**
 * How a descent ended: at a smooth minimum, at a point where the loss ignores some direction, at a kink, a wall or
 * noise, or on the way to infinity.
 */
export type Verdict = 'minimum' | 'flat' | 'rough' | 'unbounded';

/** One quasi-Newton descent. */
export class Newton {
  at: Spot;
  model!: Model;
  /** The coordinates to which the loss did not respond at the start. */
  idle: number[] = [];
  readonly #search: Search;
  readonly #supplied: boolean;
  #gradient: Float64Array;
  #survey: Survey | undefined;
  /** A direction in which the loss was last seen to curve downwards. */
  #escape: Float64Array | undefined;
  #radius = RAD;

  constructor(search: Search, from: Spot, supplied: boolean) {
    this.#search = search;
    this.#supplied = supplied;
    this.at = from;
    this.#gradient = new Float64Array(search.n);
  }

  /** The scatter of the loss here: what was measured, or else what rounding must cause. */
  #noise(): number {
    const { x, f } = this.at;
    const { epsilon, noise } = this.#search;
    const leverage = x.reduce(
      (sum, entry, i) => sum + (this.#search.pinned(x, this.#gradient, i) ? 0 : Math.abs(entry * this.#gradient[i])),
      0,
    );
    return Math.max(noise, Number.EPSILON * Math.abs(f) + epsilon * leverage);
  }

  /** The distance, in a frame's units, at which curvature stands well clear of the noise. */
  #distance(): number {
    const { noise, epsilon } = this.#search;
    return Math.sqrt(
      2 *
        this.#noise() *
        (noise > 0 ? clamp(Math.cbrt(Math.abs(this.at.f) / noise), 20, 1e4) : epsilon > Number.EPSILON ? 100 : LEVEL),
    );
  }

  /** Finds each parameter's slope, curvature and scale, and builds the first model from them. */
  async #calibrate(): Promise<void> {
    const search = this.#search;
    const { x, f } = this.at;
    const sizes = vector(search.n, (i) => search.size(x, i));
    const diagonal = new Float64Array(search.n).fill(1);
    if (this.#supplied) {
      this.#gradient = await search.run.gradient(search.typed(x));
      const steepest = sizes.reduce((most, size, i) => Math.max(most, size * Math.abs(this.#gradient[i])), 0) || 1;
      for (const i of search.movable) diagonal[i] = steepest / (this.#radius * sizes[i] ** 2);
    } else {
      const frame = new Axes(search, sizes);
      const first = search.noise > 0 ? 0.05 : search.epsilon > Number.EPSILON ? 3e-3 : 1e-4;
      const survey = await new Survey(search, frame, this.at, this.#noise(), () => first).measure(true);
      await survey.narrow();
      // A start near 0 says little of how far its parameter has to go.
      const usual = (j: number): number => Math.max(1, 1 / sizes[search.movable[j]]);
      await survey.widen((j) => (survey.flat(j) ? 100 : search.noise > 0 ? 0.5 : 0.01) * usual(j));
      this.#gradient = frame.gradient(survey.slopes);
      this.idle = search.movable.filter((_, j) => survey.flat(j));
      search.movable.forEach((i, j) => {
        const [slope, bend] = [Math.abs(survey.slopes[j]), Math.abs(survey.bends[j]) || 0];
        const felt = Math.min((1e-3 * Math.abs(f)) / slope, Math.sqrt((1e-3 * Math.abs(f)) / bend)) || 1;
        const growth = clamp(felt, 1, usual(j));
        search.scale[i] = Math.max(search.scale[i], growth * sizes[i] * Number(growth > 1));
        const least = Math.max(slope / growth, survey.noise / survey.distances[j] ** 2) || 1;
        diagonal[i] = Math.max(bend, bend > 0 && survey.bends[j] > 0 ? least * 1e-3 : least) / sizes[i] ** 2;
      });
    }
    const Kind = search.n <= DENSE_UP_TO ? DenseModel : LimitedModel;
    this.model = new Kind(
      search,
      diagonal.map((entry) => clamp(entry || 1, 1e-300, 1e300)),
    );
  }

  /** The most that can be measured in as few rounds as the least. */
  #affordable(least: Rigour): Rigour {
    const { width, movable, noise } = this.#search;
    const n = movable.length;
    if (this.#supplied || least === 'full') return least;
    if (n <= HESSIAN_UP_TO && (n * (n + 3)) / 2 < width) return 'full';
    return 2 * n < width || noise > 0 ? 'central' : least;
  }

  /** The points of a survey's first round, without evaluating them. */
  async #preview(x: Float64Array, frame: Frame, distance: number, rigour: Rigour): Promise<Float64Array[]> {
    const points: Float64Array[] = [];
    const survey = new Survey(
      this.#search,
      frame,
      { x, f: 0 },
      0,
      () => distance,
      (asked) => {
        for (let j = 0; j < asked.length; j++) points.push(new Float64Array(pointAt(asked, j)));
        return Promise.resolve(new Float64Array(asked.length));
      },
    );
    await survey.measure(rigour !== 'forward');
    if (rigour === 'full') await survey.hessian();
    return points;
  }

  #adopt(frame: Frame, hessian: Rows): void {
    if (!hessian.every((row) => row.every(Number.isFinite))) return;
    const { values, vectors } = eigen(hessian);
    const least = lowest(values);
    if (values[least] < 0) this.#escape = frame.move(vectors[least]);
    this.model.correct(
      frame,
      values.map((value) => clamp(Math.abs(value), 1e-4, 1e12)),
      vectors,
    );
  }

  /** The Hessian along a frame, from differences of the supplied gradient. */
  async #hessianFromGradients(frame: Frame): Promise<Rows> {
    const search = this.#search;
    const { x } = this.at;
    const directions = square(frame.count, (a, b) => Number(a === b)).map((z) => frame.move(z));
    const columns: Rows = [];
    for (const direction of directions) {
      const inward = direction.some((entry, i) => entry > 0 && x[i] >= search.upper[i]) ? -1 : 1;
      const h = (inward * Math.sqrt(search.epsilon)) / search.extent(x, direction);
      const change = difference(await search.run.gradient(search.typed(search.moved(x, direction, h))), this.#gradient);
      columns.push(vector(frame.count, (j) => dot(directions[j], change) / h));
    }
    const onBound = directions.map((direction) =>
      direction.some((entry, i) => entry !== 0 && search.pinned(x, this.#gradient, i)),
    );
    return square(frame.count, (a, b) =>
      onBound[a] || onBound[b] ? Number(a === b) : (columns[a][b] + columns[b][a]) / 2,
    );
  }

  /** Measures the gradient here, and improves the model by it and by the move that led here. */
  async #measure(rigour: Rigour, arrival?: { s: Float64Array; frame?: Frame; distance: number }): Promise<void> {
    const search = this.#search;
    const before = this.#gradient;
    const whole = rigour === 'full' && search.movable.length <= HESSIAN_UP_TO && search.n <= DENSE_UP_TO;
    this.#escape = undefined;
    if (this.#supplied) {
      if (arrival) this.#gradient = await search.run.gradient(search.typed(this.at.x));
      if (arrival) this.model.update(arrival.s, difference(this.#gradient, before));
      if (!whole) return;
      const frame = this.model.frame(this.at.x);
      return this.#adopt(frame, await this.#hessianFromGradients(frame));
    }
    const frame = arrival?.frame ?? this.model.frame(this.at.x);
    const distance = arrival?.frame ? arrival.distance : this.#distance();
    const survey = new Survey(search, frame, this.at, this.#noise(), () => distance);
    if (whole && search.width > 1) await search.losses(await this.#preview(this.at.x, frame, distance, rigour));
    await survey.measure(rigour !== 'forward');
    if (rigour !== 'forward' && (!arrival || search.noise > 0)) await survey.widen((j) => survey.reach(j, 0.5));
    this.#survey = survey;
    this.#gradient = frame.gradient(survey.slopes);
    if (whole) return this.#adopt(frame, await survey.hessian());
    if (rigour !== 'forward')
      this.model.correct(
        frame,
        vector(frame.count, (j) => survey.curvature(j)),
      );
    if (arrival) this.model.update(arrival.s, difference(this.#gradient, before));
  }

  /** Whether a move is too small to matter, given the fall in the loss that the model expects of it. */
  #negligible(move: Float64Array, fall: number): boolean {
    const search = this.#search;
    const { x, f } = this.at;
    if (fall <= Math.max(search.tolerance(f), this.#noise() * Number(search.noise === 0))) return true;
    // A loss that tends to 0 always has most of itself left to lose.
    return (
      fall <= 1e-20 * (search.firstLoss - f) &&
      search.extent(x, move) < 1e-7 &&
      move.every((d, i) => Math.abs(d) < 1e-7 * Math.max(Math.abs(x[i]), Math.min(search.scale[i], 1)))
    );
  }

  /** Takes one step, and says whether it found a lower loss. */
  async #advance(move: Float64Array, slope: number, least: Rigour): Promise<boolean> {
    const search = this.#search;
    const from = this.at;
    const rigour = this.#affordable(least);
    const distance = this.#distance();
    const whole = search.moved(from.x, move);
    const frame = !this.#supplied && search.movable.length < search.width ? this.model.frame(whole) : undefined;
    let ahead = frame ? await this.#preview(whole, frame, distance, rigour) : [];
    if (ahead.length >= search.width) ahead = [];
    const slack = this.#supplied ? 3 : search.movable.length > 2 ? SLACK : 2;
    const found = await searchLine(search, { from, move, slope, slack, ahead });
    if (!found) return false;
    this.at = found;
    const s = difference(found.x, from.x);
    this.#radius = clamp(Math.max(GROW * search.extent(from.x, s), found.t < 0.5 ? 0 : this.#radius), RAD / 4, 1e6);
    await this.#measure(rigour, { s, frame: found.t === 1 && ahead.length > 0 ? frame : undefined, distance });
    await search.run.iterate();
    return true;
  }

  /** Looks further out than the differences did. Moves to a lower loss if there is one, or else gives a verdict. */
  async #confirm(): Promise<Verdict | undefined> {
    const search = this.#search;
    const { x, f } = this.at;
    const near = this.#survey;
    const escape = this.#escape;
    let verdict: Verdict = 'minimum';
    if (near) {
      const far = new Survey(search, near.frame, this.at, near.noise, (j) => 30 * near.distances[j]);
      await far.measure(false);
      const all = range(near.frame.count);
      // A parabola rises 900-fold over that distance, a kink 30-fold and noise not at all.
      const kinked = (j: number): boolean =>
        near.bulge(j) > 30 * near.noise &&
        Math.abs(far.offsets[j]) > 10 * Math.abs(near.offsets[j]) &&
        far.rises[j] - near.slopes[j] * far.offsets[j] < 0.1 * near.bends[j] * far.offsets[j] ** 2;
      if (all.some((j) => near.flat(j))) verdict = 'flat';
      if (
        near.walled ||
        all.some(kinked) ||
        all.some((j) => near.distances[j] > 0.99 * near.reach(j, 0.5) && !near.flat(j))
      )
        verdict = 'rough';
    }
    if (escape) {
      const points = [1e-1, -1e-1, 1e-3, -1e-3].map((share) =>
        search.moved(x, escape, share / search.extent(x, escape)),
      );
      const losses = await search.losses(points);
      const best = lowest(losses);
      if (losses[best] < f - search.tolerance(f, 1e-9) - 3 * search.noise) {
        this.at = { x: points[best], f: losses[best] };
        await this.#measure('central', { s: new Float64Array(search.n), distance: 0 });
        return undefined;
      }
    }
    return verdict;
  }

  async descend(): Promise<Verdict> {
    const search = this.#search;
    await this.#calibrate();
    let least: Rigour = 'forward';
    let looks = 0;
    let setbacks = 0;
    let mark = { f: this.at.f, age: 0 };
    for (;;) {
      const { x, f } = this.at;
      if (f < -1e150 || x.some((entry, i) => Math.abs(entry) > 1e30 * Math.max(1, search.scale[i]))) return 'unbounded';
      if (!this.#gradient.every(Number.isFinite)) return 'rough';
      const move = this.model.step(x, this.#gradient, this.#radius);
      const slope = dot(this.#gradient, move);
      const settled = this.#negligible(move, Math.abs(slope) / 2);
      if (!settled && slope < 0 && (await this.#advance(move, slope, least))) {
        looks = this.#affordable(least) === 'full' ? 1 : 0;
        if (mark.f - this.at.f > Math.max(search.tolerance(f, 1e-7), 3 * search.noise)) mark = { f: this.at.f, age: 0 };
        else if (++mark.age > (search.noise > 0 ? 3 : 20 + 2 * search.n)) return 'rough';
        continue;
      }
      const surprised = this.#survey?.bends.some((bend) => Math.abs(bend) > 100) ?? false;
      if (looks === 0 || (looks < 3 && (surprised || !settled) && search.noise === 0)) {
        if (!settled) least = 'central';
        if (looks++ === 0 && ++setbacks > 8) return 'rough';
        await this.#measure('full');
        continue;
      }
      const verdict = await this.#confirm();
      if (verdict) return settled || Math.abs(slope) < search.tolerance(f, 1e-8) ? verdict : 'rough';
      looks = 0;
    }
  }
}
