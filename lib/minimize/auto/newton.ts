import { clamp, difference, dot, lowest } from './algebra.js';
import type { Gauge, Rigour, Verdict } from './gauge.js';
import { searchLine } from './line.js';
import { DenseModel, LimitedModel } from './model.js';
import type { Search, Spot } from './search.js';

/** How far the first step may go, relative to each parameter's size. Longer ones tend to land on plateaus. */
const FIRST_RADIUS = 0.5;

/** How often a descent may halt and get going again before the loss counts as rough. */
const MOST_HALTS = 8;

/** How many steps pass between looks at the way that they have come. */
const TRAIL = 15;

/** One quasi-Newton descent. */
export class Newton {
  #radius = FIRST_RADIUS;
  #rigour: Rigour = 'forward';
  /** How many full measurements have been made at the current point. */
  #looks = 0;
  /** The loss after the last gain worth the name, and the steps since. */
  #mark = { f: Infinity, steps: 0 };
  #trail = { from: undefined as Spot | undefined, steps: 0, gain: Infinity, patience: TRAIL };

  constructor(
    readonly search: Search,
    readonly gauge: Gauge,
    public at: Spot,
    /** Whether to stop when it seems to be adrift. */
    readonly wary: boolean,
  ) {}

  /** Whether a move is too small to matter, given the fall in the loss that the model expects of it. */
  #negligible(move: Float64Array, fall: number): boolean {
    const { search, at } = this;
    if (fall <= Math.max(search.tolerance(at.f), search.noise > 0 ? 0 : this.gauge.noise(at))) return true;
    // A loss that tends to 0 always has most of itself left to lose.
    const tiny = (entry: number, i: number): boolean =>
      Math.abs(entry) < 1e-7 * Math.max(Math.abs(at.x[i]), Math.min(search.scale[i], 1));
    const gain = search.firstLoss - at.f;
    return (
      fall <= 1e-30 * Math.min(gain, 1) || (Math.max(fall, Math.abs(at.f)) <= search.naught(at.f) && move.every(tiny))
    );
  }

  /** Takes one step, and says whether it found a lower loss. */
  async #advance(move: Float64Array, slope: number): Promise<boolean> {
    const { search, gauge, at: from } = this;
    const rigour = gauge.affordable(this.#rigour);
    const ahead = await gauge.ahead(from, search.moved(from.x, move), rigour);
    const found = await searchLine(search, { from, move, slope, slack: gauge.slack, ahead });
    if (!found) return false;
    if (found.t < 0.5) this.#radius = 0;
    await this.#arrive(found, rigour);
    return true;
  }

  async #arrive(to: Spot, rigour: Rigour): Promise<void> {
    const { search, at: from } = this;
    const s = difference(to.x, from.x);
    this.#radius = clamp(Math.max(2 * search.extent(from.x, s), this.#radius), FIRST_RADIUS / 4, 1e6);
    this.at = to;
    await this.gauge.measure(to, rigour, s);
    this.#looks = rigour === 'full' ? 1 : 0;
    await search.run.iterate();
  }

  /** Goes to the first model's minimum, however far, if the loss there is what that model foretold. */
  async #leap(): Promise<void> {
    const { search, gauge, at } = this;
    const move = gauge.model.step(at.x, gauge.gradient, Infinity);
    if (!(search.extent(at.x, move) > this.#radius && search.extent(at.x, move) < 1e3)) return;
    const x = search.moved(at.x, move);
    const s = difference(x, at.x);
    const foretold = -s.reduce((sum, d, i) => sum + d * gauge.gradient[i] + (d * d * gauge.model.stiffness(i)) / 2, 0);
    const [f] = await search.losses([x]);
    if (Math.abs(at.f - f - foretold) < 0.01 * foretold) await this.#arrive({ x, f }, gauge.affordable(this.#rigour));
  }

  /**
   * A narrow valley that bends allows only short steps. This jumps on along the way that they have come, however high
   * that lands, and goes back unless a few steps down the valley's side end up lower (the ravine method).
   */
  async #vault(behind: Spot): Promise<boolean> {
    const { search, gauge, at: from } = this;
    const { model, gradient } = gauge;
    if (!(model instanceof DenseModel)) return false;
    const [saved, radius] = [model.copy(), this.#radius];
    const way = difference(from.x, behind.x);
    const x = search.moved(from.x, way, Math.min(1.5, FIRST_RADIUS / search.extent(from.x, way)));
    const [f] = await search.losses([x]);
    if (f === Infinity) return false;
    await this.#arrive({ x, f }, 'full');
    for (let steps = 0; steps < 4 + Math.min(search.n, 20); steps++) {
      const move = gauge.model.step(this.at.x, gauge.gradient, this.#radius);
      const slope = dot(gauge.gradient, move);
      const before = this.at.f;
      if (!(slope < 0 && (await this.#advance(move, slope)))) break;
      if (this.at.f < from.f && before - this.at.f < 0.2 * (from.f - this.at.f)) break;
    }
    if (this.at.f < from.f) return true;
    [this.at, gauge.model, gauge.gradient, this.#radius, this.#looks] = [from, saved, gradient, radius, 0];
    return false;
  }

  /** Vaults for as long as that pays, whenever many steps have gained little. */
  async #hasten(): Promise<void> {
    const trail = this.#trail;
    if (++trail.steps < trail.patience) return;
    let behind = trail.from;
    let vaults = 0;
    if (behind && behind.f - this.at.f < 0.8 * Math.abs(behind.f) && this.search.noise === 0) {
      for (let from = this.at; await this.#vault(behind); from = this.at) {
        vaults++;
        behind = from;
        if (!this.search.matters(from.f, this.at.f) || vaults >= 8) break;
      }
      trail.patience = vaults > 0 ? TRAIL : 2 * trail.patience;
    }
    trail.gain = (trail.from?.f ?? Infinity) - this.at.f;
    [trail.from, trail.steps] = [this.at, 0];
  }

  /** Whether steps have long gained next to nothing. */
  #creeping(): boolean {
    const { search, at } = this;
    const worthwhile = Math.max(search.tolerance(at.f, 1e-7), 3 * search.noise);
    if (this.#mark.f - at.f > worthwhile) this.#mark = { f: at.f, steps: 0 };
    return this.#mark.steps++ > (search.noise > 0 ? 3 : Math.min(20 + 2 * search.n, 2000));
  }

  /** Whether parameters are growing by orders of magnitude for little gain, as in a valley that has no end. */
  #adrift(): boolean {
    const { search, at } = this;
    const { steps, gain } = this.#trail;
    if (!this.wary || steps > 0 || !(gain < 1e-3 * Math.min(Math.abs(at.f), search.firstLoss - at.f))) return false;
    return at.x.some((entry, i) => Math.abs(entry) > 300 * search.scale[i]);
  }

  /** Leaves a saddle, if this is one. */
  async #escape(): Promise<boolean> {
    const { search, gauge, at } = this;
    const way = gauge.escape;
    if (!way) return false;
    const points = [0.1, -0.1, 0.01, -0.01, 1e-3, -1e-3].map((share) =>
      search.moved(at.x, way, share / search.extent(at.x, way)),
    );
    const losses = await search.losses(points);
    const best = lowest(losses);
    if (!search.matters(at.f, losses[best])) return false;
    this.at = { x: points[best], f: losses[best] };
    await gauge.measure(this.at, 'central', difference(this.at.x, at.x));
    return true;
  }

  async descend(): Promise<Verdict | 'unbounded' | 'adrift'> {
    const { search, gauge } = this;
    await gauge.calibrate(this.at);
    await this.#leap();
    for (let halts = 0; ;) {
      const { at } = this;
      if (search.runaway(at)) return 'unbounded';
      if (!gauge.gradient.every(Number.isFinite)) return 'rough';
      const move = gauge.model.step(at.x, gauge.gradient, this.#radius);
      const slope = dot(gauge.gradient, move);
      const settled = this.#negligible(move, Math.abs(slope) / 2);
      if (!settled && slope < 0 && (await this.#advance(move, slope))) {
        if (this.#creeping()) return 'rough';
        await this.#hasten();
        if (this.#adrift()) return 'adrift';
        continue;
      }

      const looks = this.#looks++;
      if (looks === 0 && ++halts > MOST_HALTS) return 'rough';
      if (!settled) this.#rigour = 'central';
      if (looks <= 1 && (await gauge.listen(at, settled))) {
        [this.#looks, this.#mark, halts] = [1, { f: at.f, steps: 0 }, 0];
      } else if (looks === 0 || (search.noise === 0 && (gauge.surprised ? looks < 4 : !settled && looks < 2))) {
        if (gauge.model instanceof LimitedModel) gauge.model.forget();
        await gauge.measure(at, 'full');
      } else if (await this.#escape()) {
        this.#looks = 0;
      } else {
        const verdict = await gauge.inspect(at);
        // The last small step costs one evaluation, and often doubles the correct digits.
        if (settled) await search.losses([search.moved(at.x, move)]);
        // Rounding may hide a last small gain that the model still expects.
        const hidden = Math.max(search.tolerance(at.f, 1e-8), 1e-13 * Math.min(search.firstLoss - at.f, search.n));
        return settled || verdict === 'level' || Math.abs(slope) < hidden ? verdict : 'rough';
      }
    }
  }
}
