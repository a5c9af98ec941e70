// One limit of a profile interval (Bates and Watts, 1988, section 6.1): where the least cost, with a parameter held, has
// risen by a given amount. The root of the rise is nearly linear in the parameter, so Dekker's secant method finds that
// in a few fits, each of which starts from those before it (Venzon and Moolgavkar, 1988).
import { pastObstacles } from '../fitting/obstacles.js';
import { holding, isLinearizable } from '../fitting/problem.js';
import type { Refittable } from '../fitting/problem.js';
import { addScaled, clamp } from '../linalg/dense.js';
import { bestOf } from '../search/protocol.js';
import type { Sample, Search } from '../search/protocol.js';

/**
 * Why a profile interval ends where it does.
 * - `'crossing'`: the profile reaches the level there.
 * - `'kink'`: it jumps across the level, as that of a threshold does at a row.
 * - `'bound'`: the parameter's own bound comes first.
 * - `'edge'`: the model stops being finite first.
 * - `'open'`: it never reaches the level, so the data set no limit on this side.
 * - `'unknown'`: a time limit or an abort came first, or the fit had no errors. The limit is NaN.
 */
export type ProfileEnd = 'crossing' | 'kink' | 'bound' | 'edge' | 'open' | 'unknown';

export interface Limit {
  /** In coordinates. */
  at: number;
  end: ProfileEnd;
}

/** The limit on a side where the profile stays below the level. */
export const unlimited = (bound: number): Limit => ({ at: bound, end: Number.isFinite(bound) ? 'bound' : 'open' });

/** A fit with the parameter held. `root` is that of its rise, as a share of the rise at the limit. */
interface Station {
  at: number;
  x: Float64Array;
  root: number;
  /** Whether it is at the limit, as nearly as is wanted or can be told. */
  isLimit?: boolean;
}

/** A limit is found to this share of its distance. */
const TOLERANCE = 1e-4;

/** On the way out, a step multiplies the distance by at most this, and adds at most so much to a logarithm. */
const GROWTH = { factor: 6, logarithm: 8 };

/** A profile is open if it is this far out, in first distances or as a logarithm, and a step closes less than this share of its gap, and does not double its root. */
const OPEN = { distance: 1e3, logarithm: 25, share: 1e-3 };

/** A bracket whose ends differ by more than this factor is halved by ratio. */
const DECADES = 100;

/** Below this share of the first distance, the place of an edge or a jump is 0. */
const NEGLIGIBLE = 1e-9;

/** Enough for several brackets to be halved down to the tolerance. */
const MOST_STATIONS = 120;

/** Where the line through two stations reaches the level. */
const secant = (a: Station, b: Station): number => b.at + ((1 - b.root) * (b.at - a.at)) / (b.root - a.root);

/** The profile of parameter `j` on one side of a fit. */
export class Profile {
  /** The lowest fit that it has met. */
  lowest: Sample;
  /** The farthest station below the level, the one before it, and the nearest beyond the level. */
  #inner: Station;
  #before: Station;
  #outer: Station | undefined;
  /** What the inner end is multiplied by next, if the outer one is 0. */
  #shrinking = 0.1;

  constructor(
    readonly problem: Refittable,
    readonly fit: Sample,
    readonly j: number,
    /** The rise of the cost at the limit. */
    readonly rise: number,
    /** Where the limit would lie if the model were linear, as a move from the fit. */
    readonly move: Float64Array,
  ) {
    this.lowest = fit;
    this.#inner = { at: fit.x[j], x: fit.x, root: 0 };
    const behind = addScaled(fit.x.slice(), -TOLERANCE, move);
    this.#before = { at: behind[j], x: behind, root: -TOLERANCE };
  }

  /** The farthest point that it has found within the interval. */
  get farthest(): Float64Array {
    return this.#inner.x;
  }

  /** Where the others may lie, if they go on from two stations along a line or by powers, or stay. */
  #guesses(at: number, other: Station): Float64Array[] {
    const [{ domain }, from] = [this.problem, this.#inner];
    const [share, power] = [
      (at - from.at) / (other.at - from.at),
      Math.log(at / from.at) / Math.log(other.at / from.at),
    ];
    const laws = [
      (x: number, i: number) => x + share * (other.x[i] - x),
      (x: number, i: number) => x * (other.x[i] / x) ** power,
      (x: number) => x,
    ];
    return laws
      .map((law) => from.x.map((x, i) => clamp(law(x, i), domain.lower[i], domain.upper[i])).with(this.j, at))
      .filter((x) => x.every(Number.isFinite));
  }

  *#stationAt(at: number, other: Station): Search<Station> {
    return yield* this.#stationFrom(bestOf(yield* this.problem.evaluate(this.#guesses(at, other))).x);
  }

  /** The same station, unless a fit in another basin is well below the level there. */
  *#confirmed(station: Station): Search<Station> {
    const { problem, j } = this;
    for (const start of problem.rivalStarts ? yield* problem.rivalStarts(station.x, j) : []) {
      const rival = yield* this.#stationFrom(start);
      if (rival.root < 1 && !rival.isLimit) return rival;
    }
    return station;
  }

  *#stationFrom(start: Float64Array): Search<Station> {
    const { problem, fit, j, rise } = this;
    const at = start[j];
    let found = yield* problem.refit(start, { held: [j] });
    if (found.status === 'stalled' && isLinearizable(problem))
      found = yield* pastObstacles(holding(problem, start, j), found);
    const { x, f, costError } = found;
    if (f === Infinity) return { at, x, root: Infinity };
    if (f + costError < this.lowest.f) this.lowest = found;
    // What rounding or noise may have added is no rise.
    const root = Math.sqrt(Math.max(0, f - fit.f - costError) / rise);
    return { at, x, root, isLimit: Math.abs(root - 1) <= TOLERANCE + Math.min(costError / rise, Math.sqrt(TOLERANCE)) };
  }

  /** The next place on the way out. The first is half way to the linear limit, so that no fit starts far from the last. */
  #outward(): number {
    const { problem, fit, j, move } = this;
    const [inner, side] = [this.#inner, Math.sign(move[j])];
    const distance = side * (inner.at - fit.x[j]);
    const aim = side * (secant(this.#before, inner) - inner.at);
    const step =
      distance === 0 ? Math.abs(move[j]) / 2 : Math.min(aim > 0 ? aim : Infinity, (GROWTH.factor - 1) * distance);
    return problem.domain.shifted(
      j,
      inner.at,
      side * Math.min(step, problem.space.isLogarithm(j) ? GROWTH.logarithm : Infinity),
    );
  }

  #hasLevelledOff(): boolean {
    const { problem, fit, j, move } = this;
    const far = problem.space.isLogarithm(j) ? OPEN.logarithm : OPEN.distance * Math.abs(move[j]);
    const [inner, before] = [this.#inner, this.#before];
    const gain = inner.root - before.root;
    return Math.abs(inner.at - fit.x[j]) > far && gain < OPEN.share * (1 - inner.root) && gain <= inner.root / 2;
  }

  /** The middle of a bracket. A value may have to go down by many decades, so 0 is tried first, and then approached by ratios. */
  #middle(inner: number, outer: number): number {
    const ratio = this.problem.space.isLogarithm(this.j) ? 1 : outer / inner;
    if (ratio < 0 && ratio > -Infinity) return 0;
    if (ratio === 0) return inner * (this.#shrinking *= this.#shrinking);
    return ratio > 0 && ratio < 1 / DECADES ? inner * Math.sqrt(ratio) : inner / 2 + outer / 2;
  }

  #isNarrow(inner: number, outer: number): boolean {
    const { problem, fit, j } = this;
    const size = Math.min(Math.abs(outer - fit.x[j]), problem.space.isLogarithm(j) ? 1 : Math.abs(inner) || Infinity);
    const width = Math.abs(outer - inner);
    const least = Math.max(
      4 * Number.EPSILON * Math.abs(inner),
      inner === fit.x[j] || inner === 0 ? NEGLIGIBLE * Math.abs(this.move[j]) : 0,
    );
    return width <= Math.max(TOLERANCE * size, least) || (outer === 0 && inner * this.#shrinking ** 2 === 0);
  }

  /** The limit in a bracket that has closed without meeting the level. */
  #limitBetween(inner: Station, outer: Station, bound: number): Limit {
    const isZero =
      !this.problem.space.isLogarithm(this.j) && Math.abs(inner.at) < NEGLIGIBLE * Math.abs(this.move[this.j]);
    const at = isZero ? 0 : inner.at;
    if (outer.at === bound || at === bound) return { at: bound, end: 'bound' };
    if (outer.root === Infinity) return { at, end: 'edge' };
    return { at, end: outer.root - inner.root > Math.sqrt(TOLERANCE) ? 'kink' : 'crossing' };
  }

  *limit(): Search<Limit> {
    const { problem, j, move } = this;
    const bound = (move[j] < 0 ? problem.domain.lower : problem.domain.upper)[j];
    const widths = [Infinity, Infinity];
    for (let count = 0, [previous, latest] = [this.#before, this.#inner]; count < MOST_STATIONS; count++) {
      const [inner, outer] = [this.#inner, this.#outer];
      if (inner.at === bound) return { at: bound, end: 'bound' };
      if (!outer && this.#hasLevelledOff() && !Number.isFinite(bound)) break;

      let next: Station;
      if (!outer) next = yield* this.#stationAt(this.#outward(), this.#before);
      else if (this.#isNarrow(inner.at, outer.at)) {
        // The fit beyond the level may have started too far away to find its minimum.
        next = yield* this.#stationAt(outer.at, this.#before);
        if (next.root > 1) return this.#limitBetween(inner, next, bound);
        this.#outer = undefined;
      } else {
        const [width, aim] = [Math.abs(outer.at - inner.at), secant(previous, latest)];
        const converges = Math.abs(latest.root - 1) < Math.abs(previous.root - 1) / 2 || width < widths[0] / 2;
        const at = converges && (aim - inner.at) * (aim - outer.at) < 0 ? aim : this.#middle(inner.at, outer.at);
        [widths[0], widths[1]] = [widths[1], width];
        next = yield* this.#stationAt(at, outer.root < 2 ? outer : this.#before);
      }

      if (next.isLimit) {
        next = yield* this.#confirmed(next);
        [this.#before, this.#inner, this.#outer] = [inner, next, undefined];
        if (next.isLimit) return { at: next.at, end: 'crossing' };
      }
      if (next.root < 1) [this.#before, this.#inner] = [inner, next];
      else this.#outer = next;
      [previous, latest] = [latest, next];
    }
    return this.#outer ? this.#limitBetween(this.#inner, this.#outer, bound) : unlimited(bound);
  }
}
