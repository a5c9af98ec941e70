// Mixed-variable pattern search (Audet and Dennis, 2001): poll the discrete neighbours, and extend the poll by a
// continuous search from each of them (Lucidi, Piccialli and Sciandrone, 2005).
import { range } from '../../linalg/dense.js';
import { isFeasible } from '../feasibility.js';
import { CoordinateSearch } from '../methods/discrete/coordinate-search.js';
import { Grid, inGroups } from '../methods/discrete/grid.js';
import type { MixedSetting } from '../methods/discrete/grid.js';
import { lookWider, shaken, SMALL_GRID } from '../methods/discrete/neighbourhoods.js';
import { survey } from '../methods/discrete/survey.js';
import { iteration, together } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { Resumable } from '../resumable.js';
import { traced } from '../trace.js';
import { finiteStart } from './start.js';

/** A search of the continuous coordinates, from a start whose loss is finite. The domain holds the discrete ones. */
export type Tune<Result> = (setting: MixedSetting, start: Sample) => Search<Result>;

export interface MixedFinding<Result> {
  best: Sample;
  verdict: 'unbeaten' | 'exhausted' | 'unbounded';
  /** What `tune` made of the best point, unless no continuous coordinate is free. */
  tuned?: Result;
  /** The discrete coordinates whose neighbours are all as good. */
  undetermined: number[];
}

/** A turn lasts this many gradients' worth of evaluations: enough for a model and a few steps on it. */
const TURN = 3;

/** Tuning gives way to the other neighbourhoods once a turn adds less than this share to its gain. */
const DWINDLED = 0.2;

/** The integers' first strides, as shares of their ranges: from the start, and after a change of choice. */
const STRIDE = { first: 0.25, later: 0.1 };

/** Where the start's loss is not finite, this many rounds of random points are tried. */
const SCATTER = { points: 8, rounds: 4 };

/** For each parameter with a range: the random points of each kind in a shake, and the evaluations of its descent. */
const SHAKE = { points: 3, descent: 10 };

/** Where no point of a survey is feasible, a descent is made from so many of the best. */
const DESCENTS = 8;

const everyCoordinate = (grid: Grid): CoordinateSearch =>
  new CoordinateSearch(grid, [...grid.choices, ...grid.integers], STRIDE.first);

type Tuning<Result> = Resumable<Result | undefined>;

class PatternSearch<Result> {
  readonly grid: Grid;
  readonly turn: number;

  constructor(
    readonly setting: MixedSetting,
    readonly tune: Tune<Result>,
  ) {
    this.grid = new Grid(setting);
    this.turn = TURN * (this.grid.continuous.length + 1);
  }

  *#tuned(from: Sample): Search<Result | undefined> {
    if (this.grid.continuous.length === 0) return undefined;
    const setting = { ...this.setting, domain: this.grid.held(from.x), discrete: [] };
    const start = from.f < Infinity ? from : yield* finiteStart(setting, from.x);
    return start && (yield* this.tune(setting, start));
  }

  tuning(from: Sample): Tuning<Result> {
    return new Resumable(this.#tuned(from), from, this.setting.tolerance);
  }

  /** Hooke and Jeeves's (1961) pattern move: what led from `from` to `to` is doubled for as long as that gains. */
  *extrapolate(from: Sample, to: Tuning<Result>, allowance: number): Search<Tuning<Result>> {
    const { grid } = this;
    for (;;) {
      const x = grid.beyond(from.x, to.best.x);
      if (grid.differing(x, to.best.x) === undefined) return to;
      const further = this.tuning((yield* grid.sample([x]))[0]);
      yield* further.advance(allowance);
      if (!grid.beats(further.best, to.best)) return to;
      to = further;
    }
  }

  *#whileGaining(tuning: Tuning<Result>): Search<void> {
    const first = tuning.best.f;
    let before;
    do {
      before = tuning.best.f;
      yield* tuning.advance(tuning.spent + this.turn);
    } while (before - tuning.best.f > DWINDLED * (first - tuning.best.f));
  }

  /** Sweeps of the discrete coordinates take turns with tuning, until no neighbour is better as it stands. */
  *alternate(center: Tuning<Result>, coordinates: CoordinateSearch): Search<Tuning<Result>> {
    while (!this.grid.runaway(center.best)) {
      const before = center.best;
      const swept = yield* coordinates.sweep(before);
      if (swept !== before) center = this.tuning(swept);
      yield* swept === before ? this.#whileGaining(center) : center.advance(center.spent + this.turn);
      yield* iteration();
      if (swept !== before) center = yield* this.extrapolate(before, center, 0);
      else if (coordinates.fine) break;
    }
    return center;
  }

  /** A descent of its own, which can be left at any time. */
  prospect(from: Sample, coordinates: CoordinateSearch): Resumable<unknown> {
    return new Resumable(this.alternate(this.tuning(from), coordinates), from, this.setting.tolerance);
  }

  /** Brings each rival up to an allowance, the best first, until one beats the center. */
  *race(center: Sample, rivals: Resumable<unknown>[], allowance: number): Search<Sample | undefined> {
    const { grid } = this;
    for (const group of inGroups(
      rivals.toSorted((a, b) => grid.order(a.best, b.best)),
      this.setting.width,
    )) {
      yield* together(group.map((rival) => rival.advance(allowance)));
      const best = grid.best(group.map((rival) => rival.best));
      if (grid.beats(best, center)) return best;
    }
    return undefined;
  }

  /** Looks over the ranges: at random along each one, and then by a short descent from a random point in all of them. */
  *shake(center: Sample): Search<Sample | undefined> {
    const { grid } = this;
    const ranged = grid.domain.free.filter((i) => grid.domain.span(i) < Infinity);
    const draws = range(SHAKE.points).flatMap(() => ranged);
    if (draws.length === 0) return undefined;
    const along = grid.best(yield* grid.sample(draws.map((i) => shaken(grid, center.x, [i]))));
    if (grid.beats(along, center)) return along;
    const from = grid.best(yield* grid.sample(draws.map(() => shaken(grid, center.x, ranged))));
    if (from.f === Infinity) return undefined;
    const descent = this.prospect(from, everyCoordinate(grid));
    yield* descent.advance(SHAKE.descent * ranged.length);
    return grid.beats(descent.best, center) ? descent.best : undefined;
  }

  /** A better point than one that is infeasible or on a plateau, from anywhere in the ranges. */
  *lookAcross(center: Sample): Search<Sample | undefined> {
    const { grid, setting } = this;
    const samples = yield* survey(grid, center);
    const hopeful = samples.some((one) => isFeasible(one, setting.tolerance)) ? [] : samples.slice(0, DESCENTS);
    const descents = hopeful.map((from) => this.prospect(from, everyCoordinate(grid)));
    yield* together(descents.map((descent) => descent.advance(SHAKE.descent * grid.domain.free.length)));
    const best = grid.best([center, ...samples, ...descents.map((descent) => descent.best)]);
    return grid.beats(best, center) ? best : undefined;
  }

  /**
   * The extended poll. Allowances double, so that a better neighbour is found long before the worse ones are tuned in
   * full. It gives the next center or, if there is none, the neighbours as tuned.
   */
  *poll(center: Tuning<Result>): Search<Tuning<Result> | Sample[]> {
    const { grid, setting } = this;
    const neighbours = yield* grid.sample(grid.neighbours(center.best.x));
    const narrow = new PatternSearch({ ...setting, width: Math.ceil(setting.width / neighbours.length) }, this.tune);
    const rivals = neighbours.map((from) => narrow.tuning(from));
    // Another choice may want other integers too, so they are searched with it.
    const otherChoices = yield* grid.sample(
      grid.integers.length > 0 ? grid.neighbours(center.best.x, grid.choices) : [],
    );
    const prospects = otherChoices.map((from) =>
      narrow.prospect(from, new CoordinateSearch(grid, grid.integers, STRIDE.later)),
    );

    for (let turns = 1; ; turns *= 2) {
      const allowance = turns * this.turn;
      const withIntegers = allowance + turns * TURN * grid.integers.length;
      yield* center.advance(withIntegers);
      if (grid.runaway(center.best)) return center;
      const { best } = center;
      const better =
        (yield* this.race(best, prospects, withIntegers)) ??
        (yield* this.race(best, rivals, allowance)) ??
        (turns === 1 ? ((yield* lookWider(grid, best)) ?? (yield* this.shake(best))) : undefined);
      if (better) return yield* this.extrapolate(best, this.tuning(better), allowance);
      if ([center, ...rivals, ...prospects].every(({ done }) => done)) break;
    }
    // The center has moved since its neighbours were drawn.
    const last = grid.best(yield* grid.sample(grid.neighbours(center.best.x)));
    return grid.beats(last, center.best) ? this.tuning(last) : rivals.map(({ best }) => best);
  }
}

/** The start or, if its loss is not finite, another point of the grid whose loss is. */
export function* finiteGridStart(grid: Grid, x: Float64Array): Search<Sample | undefined> {
  const rounds = [
    () => [x],
    () => grid.neighbours(x),
    ...range(SCATTER.rounds).map(() => () => range(SCATTER.points).map(() => shaken(grid, x))),
    () => (grid.size <= SMALL_GRID ? grid.everywhere(x) : []),
  ];
  for (const points of rounds) {
    const finite = (yield* grid.sample(points())).filter(({ f }) => f < Infinity);
    if (finite.length > 0) return grid.best(finite);
  }
  return undefined;
}

/** A point none of whose neighbours is better as it stands. */
export function* discreteDescent(setting: MixedSetting, start: Sample, tune: Tune<unknown>): Search<Sample> {
  const pattern = new PatternSearch(setting, tune);
  const center = yield* pattern.alternate(pattern.tuning(start), everyCoordinate(pattern.grid));
  yield* center.finish();
  return center.best;
}

function* polled<Result>(pattern: PatternSearch<Result>, start: Sample): Search<MixedFinding<Result>> {
  const { grid } = pattern;
  const coordinates = everyCoordinate(grid);
  let next: Tuning<Result> | Sample[] = pattern.tuning(start);
  let center;
  do {
    center = yield* pattern.alternate(next, coordinates);
    if (grid.runaway(center.best)) return { best: center.best, verdict: 'unbounded', undetermined: [] };
    next = yield* pattern.poll(center);
  } while (next instanceof Resumable);

  const { best, result: tuned } = center;
  const telling = new Set(next.filter((other) => grid.beats(best, other)).map(({ x }) => grid.differing(best.x, x)));
  const undetermined = grid.setting.discrete.map(({ index }) => index).filter((i) => !telling.has(i));
  const exhausted = grid.continuous.length === 0 && grid.size <= SMALL_GRID;
  return { best, verdict: exhausted ? 'exhausted' : 'unbeaten', tuned, undetermined };
}

/**
 * A point none of whose neighbours is better, even once `tune` has set the continuous coordinates for it. A neighbour
 * has one integer changed by 1, or one choice changed.
 */
export function* discreteSearch<Result>(
  setting: MixedSetting,
  start: Sample,
  tune: Tune<Result>,
): Search<MixedFinding<Result>> {
  const pattern = new PatternSearch(setting, tune);
  const found = yield* polled(pattern, start);
  const { best, verdict, undetermined } = found;
  const isFlat = best.f === start.f && undetermined.length === setting.discrete.length;
  if (verdict !== 'unbeaten' || (isFeasible(best, setting.tolerance) && !isFlat)) return found;
  const better = yield* traced('survey', best, pattern.lookAcross(best));
  return better ? yield* polled(pattern, better) : found;
}
