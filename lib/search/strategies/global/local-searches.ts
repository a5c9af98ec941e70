import { isFeasible } from '../../feasibility.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import type { Sample, Search } from '../../protocol.js';
import { Resumable } from '../../resumable.js';
import { MOST_MINIMA } from './minima.js';
import type { Minima } from './minima.js';

/** Goes downhill from a start whose loss is finite, and need not confirm where it ends. */
export type Descend = (setting: MixedSetting, start: Sample) => Search<unknown>;

/** A descent is reviewed each time that it has had this many gradients' worth of evaluations. */
const REVIEW_EVERY = 3;

/** Within this share of the parameters' sizes from a known minimum, a descent may be heading for it. */
const NEAR = 0.2;

/** A descent is not expected to reach a level that would take this many reviews at its latest pace. */
const HORIZON = 15;

interface LocalSearch {
  progress: Resumable<unknown>;
  /** Whether its start owes nothing to a known minimum, so that its end is evidence for one. */
  independent: boolean;
  /** How near it must come to a known minimum for the next look at the ground between them. */
  near: number;
}

/** Descents that are cut short when they head for a known minimum, and set aside when they head for a poor one. */
export class LocalSearches {
  /** Those that will set no record, but may end among the best minima. Best first. */
  #waiting: LocalSearch[] = [];

  constructor(
    readonly setting: MixedSetting,
    readonly minima: Minima,
    readonly descend: Descend,
  ) {}

  *from(start: Sample, independent: boolean): Search<void> {
    if (start.f === Infinity) return;
    const { minima, setting } = this;
    const progress = new Resumable(this.descend(setting, start), start, setting.tolerance);
    const descent = { progress, independent, near: NEAR };
    minima.searches++;
    const outlook = yield* this.#follow(descent, () => minima.best?.f ?? Infinity);
    if (outlook >= minima.threshold) return;
    const byLoss = (a: LocalSearch, b: LocalSearch): number => a.progress.best.f - b.progress.best.f;
    this.#waiting = [...this.#waiting, descent].sort(byLoss).slice(0, 2 * MOST_MINIMA);
  }

  /** The rest of the best descent that was set aside, if there is one. */
  resume(): Search<unknown> | undefined {
    const descent = this.#waiting.shift();
    return descent && this.#follow(descent, () => this.minima.threshold);
  }

  /** Goes on while the descent may reach `goal`. It gives the loss that it is heading for, or Infinity once it is over. */
  *#follow(descent: LocalSearch, goal: () => number): Search<number> {
    const { progress } = descent;
    const { domain, tolerance } = this.setting;
    for (;;) {
      const before = progress.best;
      yield* progress.advance(progress.spent + REVIEW_EVERY * (domain.free.length + 1));
      if (progress.done) break;
      if (!isFeasible(before, tolerance)) continue;
      if (yield* this.#joinsKnown(descent)) return Infinity;
      const outlook = progress.best.f - HORIZON * (before.f - progress.best.f);
      if (outlook > goal()) return outlook;
    }
    yield* this.minima.add(progress.best, descent.independent);
    return Infinity;
  }

  *#joinsKnown(descent: LocalSearch): Search<boolean> {
    const { minima } = this;
    const at = descent.progress.best;
    const known = minima.nearest(at);
    if (!known || known.at.f > at.f || minima.distance(known.at, at) > descent.near) return false;
    descent.near = minima.distance(known.at, at) / 2;
    const joins = yield* minima.shareValley(at, known.at);
    if (joins && descent.independent) known.visits++;
    return joins;
  }
}
