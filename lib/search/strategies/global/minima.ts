import { Probes } from '../../../evaluators/points.js';
import { difference, lowest } from '../../../linalg/dense.js';
import { compare, isFeasible, violationOf } from '../../feasibility.js';
import { sample, values } from '../../protocol.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { rounding } from '../../tolerance.js';
import type { SearchRegion } from './region.js';

/** How many minima are reported. */
export const MOST_MINIMA = 10;

/** Two descents into one minimum agree to this share of its loss, or of the losses' whole range if that is less. */
const AGREEMENT = 1e-8;

/** A loss that tends to 0 has arrived at this share of that range. */
const VANISHED = 1e-12;

/** The least of many noisy values lies this many standard deviations below their mean. */
const LUCK = 4;

/** Points that differ by less than this share of the parameters' sizes are in one place. */
const SAME_PLACE = 1e-4;

/** Where a hill is looked for, as shares of the way from the worse point: one beside it, and one between the two. */
const HILL_PROBES = [0.05, 0.5];

export interface KnownMinimum {
  at: Sample;
  /** How many searches came to it from elsewhere. */
  visits: number;
}

/** The best distinct minima that have been found, and what it takes to tell two apart. */
export class Minima {
  /** Best first. */
  list: KnownMinimum[] = [];
  /** The loss that a new minimum must be below to be kept. */
  threshold = Infinity;
  /** How many descents have begun. */
  searches = 0;
  /** The loss's standard deviation, once a local search has measured it. */
  noise = 0;
  /** The highest finite loss so far. */
  highest = -Infinity;

  constructor(readonly region: SearchRegion) {}

  get best(): Sample | undefined {
    return this.list.at(0)?.at;
  }

  /** Learns the losses' range. */
  observe({ f }: Value): void {
    if (f < Infinity) this.highest = Math.max(this.highest, f);
  }

  /** One number that orders values as `compare` does, for methods that know nothing of constraints. */
  merit(value: Value): number {
    if (value.f === Infinity || isFeasible(value, this.region.setting.tolerance)) return value.f;
    return this.highest + (Math.abs(this.highest) || 1) * violationOf(value);
  }

  /** The least difference from `f` that means anything. */
  margin(f: number): number {
    const range = this.highest - f;
    const precision = Math.max(AGREEMENT * Math.min(Math.abs(f), range), VANISHED * Math.min(range, 1));
    return Math.max(precision, 10 * rounding(f), LUCK * this.noise);
  }

  /** Whether `a` is better than `b` by more than that. */
  beats(a: Value, b: Value): boolean {
    const { tolerance } = this.region.setting;
    if (compare(a, b, tolerance) >= 0) return false;
    if (isFeasible(b, tolerance)) return a.f < b.f - this.margin(a.f);
    return b.f === Infinity || isFeasible(a, tolerance) || violationOf(a) < (1 - SAME_PLACE) * violationOf(b);
  }

  distance(a: Sample, b: Sample): number {
    return this.region.setting.domain.extent(a.x, difference(b.x, a.x));
  }

  /** Whether `a` is better than `b` and no mere refinement of it. */
  supersedes(a: Sample, b: Sample): boolean {
    return this.beats(a, b) && (this.distance(a, b) > SAME_PLACE || !isFeasible(b, this.region.setting.tolerance));
  }

  #entryAt(point: Sample): KnownMinimum | undefined {
    return this.list.find(({ at }) => this.distance(at, point) <= SAME_PLACE);
  }

  nearest(to: Sample): KnownMinimum | undefined {
    return this.list.at(lowest(this.list.map(({ at }) => this.distance(at, to))));
  }

  /** The hill-valley test (Ursem, 1999): two points share a valley if nothing between them is worse than both. */
  *shareValley(a: Sample, b: Sample): Search<boolean> {
    if (this.distance(a, b) <= SAME_PLACE) return true;
    if (this.region.setting.discrete.some(({ index }) => a.x[index] !== b.x[index])) return false;
    const [worse, better] = a.f > b.f ? [a, b] : [b, a];
    const { region } = this;
    const way = difference(better.x, worse.x);
    const between = yield* sample(HILL_PROBES.map((t) => region.admit(region.setting.domain.moved(worse.x, way, t))));
    return !between.some((point) => this.beats(worse, point));
  }

  /** A descent may also end on a slope that it cannot follow, or on level ground. A probe each way shows both. */
  *#isHollow(end: Sample): Search<boolean> {
    const { domain, tolerance } = this.region.setting;
    const moves = domain.free
      .filter((i) => !this.region.isWhole(i))
      .flatMap((i) =>
        [1, -1].map((sign) => ({ i, to: domain.shifted(i, end.x[i], sign * SAME_PLACE * domain.size(end.x, i)) })),
      );
    const around = yield* values(
      new Probes(
        end.x,
        Int32Array.from(moves, ({ i }) => i),
        Float64Array.from(moves, ({ to }) => to),
      ),
    );
    const rises = moves.length === 0 || around.some((value) => compare(value, end, tolerance) > 0);
    return rises && !around.some((value) => this.beats(value, end));
  }

  /** Takes the end of a search. One that set out from a known minimum is no evidence for any, so it is no visit. */
  *add(end: Sample, independent: boolean): Search<void> {
    if (!isFeasible(end, this.region.setting.tolerance) || end.f >= this.threshold + this.margin(end.f)) return;
    const nearest = this.nearest(end);
    const valley = nearest && (yield* this.shareValley(end, nearest.at)) ? nearest : undefined;
    // A record needs no probes, since it will be polished.
    if (!valley && this.best && !this.supersedes(end, this.best) && !(yield* this.#isHollow(end))) return;
    // Another search may have ended meanwhile.
    const entry = this.#entryAt(end) ?? valley;
    if (!entry || this.supersedes(end, entry.at)) {
      this.#insert({ at: end, visits: 1 }, entry);
      return;
    }
    if (independent && !this.supersedes(entry.at, end)) entry.visits++;
    if (end.f < entry.at.f) entry.at = end;
    this.#insert(entry, entry);
  }

  /** Equally low minima may turn out to be copies, which must not have crowded out the rest. So levels are counted. */
  #insert(entry: KnownMinimum, replaced?: KnownMinimum): void {
    const levels: KnownMinimum[][] = [];
    for (const next of [...this.list.filter((other) => other !== replaced), entry].sort((a, b) => a.at.f - b.at.f)) {
      const level = levels.at(-1);
      if (level && !this.beats(level[0].at, next.at)) level.push(next);
      else levels.push([next]);
    }
    this.list = levels.slice(0, MOST_MINIMA).flatMap((level) => level.slice(0, MOST_MINIMA));
    this.threshold = levels.at(MOST_MINIMA - 1)?.[0].at.f ?? Infinity;
  }

  /**
   * The list as it stands at the end, with `answer` first, in place of its own entry. If the loss is `flat` there,
   * equally low minima are taken for copies of each other, as a molecule's rotations are.
   */
  ledBy(answer: Sample, flat: boolean): KnownMinimum[] {
    const nearest = this.nearest(answer);
    const own = this.#entryAt(answer) ?? (nearest && !this.beats(answer, nearest.at) ? nearest : undefined);
    const entries = [{ at: answer, visits: own?.visits ?? 0 }];
    for (const { at, visits } of this.list.filter((entry) => entry !== own)) {
      const last = entries[entries.length - 1];
      if (at.f < answer.f || (flat && !this.beats(last.at, at))) last.visits += visits;
      else entries.push({ at, visits });
    }
    entries[0].visits ||= 1;
    return entries.slice(0, MOST_MINIMA);
  }
}
