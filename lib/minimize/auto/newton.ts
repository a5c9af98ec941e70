import { clamp, difference, dot, lowest } from './algebra.js';
import type { Gauge, Rigour, Verdict } from './gauge.js';
import { searchLine } from './line.js';
import type { Search, Spot } from './search.js';

/** How far the first step may go, relative to each parameter's size. Longer ones tend to land on plateaus. */
const FIRST_RADIUS = 0.5;

/** How often a descent may halt and get going again before the loss counts as rough. */
const MOST_HALTS = 8;

/** One quasi-Newton descent. */
export class Newton {
  #radius = FIRST_RADIUS;
  #rigour: Rigour = 'forward';
  /** How many full measurements have been made at the current point. */
  #looks = 0;
  /** The loss after the last gain worth the name, and the steps since. */
  #mark = { f: Infinity, steps: 0 };

  constructor(
    readonly search: Search,
    readonly gauge: Gauge,
    public at: Spot,
  ) {}

  /** Whether a move is too small to matter, given the fall in the loss that the model expects of it. */
  #negligible(move: Float64Array, fall: number): boolean {
    const { search, at } = this;
    if (fall <= Math.max(search.tolerance(at.f), search.noise > 0 ? 0 : this.gauge.noise(at))) return true;
    // A loss that tends to 0 always has most of itself left to lose.
    const tiny = (entry: number, i: number): boolean =>
      Math.abs(entry) < 1e-7 * Math.max(Math.abs(at.x[i]), Math.min(search.scale[i], 1));
    const gain = search.firstLoss - at.f;
    return fall <= 1e-30 * Math.min(gain, 1) || (fall <= 1e-16 * gain && move.every(tiny));
  }

  /** Takes one step, and says whether it found a lower loss. */
  async #advance(move: Float64Array, slope: number): Promise<boolean> {
    const { search, gauge, at: from } = this;
    const rigour = gauge.affordable(this.#rigour);
    const ahead = await gauge.ahead(from, search.moved(from.x, move), rigour);
    const found = await searchLine(search, { from, move, slope, slack: gauge.slack, ahead });
    if (!found) return false;
    const s = difference(found.x, from.x);
    const kept = found.t < 0.5 ? 0 : this.#radius;
    this.#radius = clamp(Math.max(2 * search.extent(from.x, s), kept), FIRST_RADIUS / 4, 1e6);
    this.at = found;
    await gauge.measure(found, rigour, s);
    this.#looks = rigour === 'full' ? 1 : 0;
    await search.run.iterate();
    return true;
  }

  /** Whether steps have long gained next to nothing. */
  #creeping(): boolean {
    const { search, at } = this;
    const worthwhile = Math.max(search.tolerance(at.f, 1e-7), 3 * search.noise);
    if (this.#mark.f - at.f > worthwhile) this.#mark = { f: at.f, steps: 0 };
    return this.#mark.steps++ > (search.noise > 0 ? 3 : Math.min(20 + 2 * search.n, 2000));
  }

  /** Leaves a saddle, if this is one. */
  async #escape(): Promise<boolean> {
    const { search, gauge, at } = this;
    const way = gauge.escape;
    if (!way) return false;
    const points = [1e-1, -1e-1, 1e-3, -1e-3].map((share) => search.moved(at.x, way, share / search.extent(at.x, way)));
    const losses = await search.losses(points);
    const best = lowest(losses);
    if (!search.matters(at.f, losses[best])) return false;
    this.at = { x: points[best], f: losses[best] };
    await gauge.measure(this.at, 'central', difference(this.at.x, at.x));
    return true;
  }

  async descend(): Promise<Verdict | 'unbounded'> {
    const { search, gauge } = this;
    await gauge.calibrate(this.at);
    for (let halts = 0; ;) {
      const { at } = this;
      if (search.runaway(at)) return 'unbounded';
      if (!gauge.gradient.every(Number.isFinite)) return 'rough';
      const move = gauge.model.step(at.x, gauge.gradient, this.#radius);
      const slope = dot(gauge.gradient, move);
      const settled = this.#negligible(move, Math.abs(slope) / 2);
      if (!settled && slope < 0 && (await this.#advance(move, slope))) {
        if (this.#creeping()) return 'rough';
        continue;
      }

      const looks = this.#looks++;
      if (looks === 0 && ++halts > MOST_HALTS) return 'rough';
      if (!settled) this.#rigour = 'central';
      if (looks <= 1 && (await gauge.listen(at, settled))) {
        [this.#looks, this.#mark, halts] = [1, { f: at.f, steps: 0 }, 0];
      } else if (looks === 0 || (search.noise === 0 && (gauge.surprised ? looks < 4 : !settled && looks < 2))) {
        await gauge.measure(at, 'full');
      } else if (await this.#escape()) {
        this.#looks = 0;
      } else {
        const verdict = await gauge.inspect(at);
        // The last small step costs one evaluation, and often doubles the correct digits.
        if (settled) await search.losses([search.moved(at.x, move)]);
        return settled || verdict === 'level' || Math.abs(slope) < search.tolerance(at.f, 1e-8) ? verdict : 'rough';
      }
    }
  }
}
