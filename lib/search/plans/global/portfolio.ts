import { compare, isConstrained } from '../../feasibility.js';
import type { Errand, Team } from '../../lane.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { Resumable } from '../../resumable.js';
import { usableStart } from '../nearest.js';
import { Arm } from './arm.js';
import { Descents } from './descents.js';
import type { Descend } from './descents.js';
import { DIAGONAL_ABOVE, Evolutions } from './evolutions.js';
import { Explorer } from './explorer.js';
import { Minima } from './minima.js';
import { Region, sizedByBounds } from './region.js';

/** What a local search makes of its end. */
export interface Polished {
  /** The loss's standard deviation there. */
  noise?: number;
  /** Whether nothing is left to search for, as when the loss falls without limit. */
  final?: boolean;
}

/** The local search that suits the problem. */
export interface Local<Result extends Polished> {
  descend: Descend;
  /** The whole of it, with its test for a minimum. */
  polish: (setting: MixedSetting, start: Sample) => Search<Result>;
}

/** The arms' parts of the budget while none gains. CMA-ES needs the most before it shows anything. */
const SHARES = { polish: 2, scan: 0.5, restart: 1, hop: 1, evolve: 2, finish: 0.25 };

/** How many gradients' worth of evaluations may pass without a gain. */
const PATIENCE = {
  /** Before the other arms join the first local search. */
  alone: 10,
  /** Before the best point is polished, though no descent has ended there. */
  standing: 25,
  /** Before the first local search must stop looking round, and only confirm where it is. */
  roaming: 50,
};

/** A descent on the side fills at most this share of a wide evaluator: narrow ones make better use of their points. */
const SIDE_WIDTH = 0.25;

/** A loss that has not been finite in this many evaluations for each parameter is taken to be broken. */
const MOST_BARREN = 100;

/**
 * A portfolio of global methods. A local search polishes the start, and then each minimum that sets a record. The other
 * arms look for such minima, and the next evaluation goes to the arm that has gone least long without lowering the best
 * loss. Near a limit the best point is polished wherever it came from, and only plain descents go on beside that.
 */
export class Portfolio<Result extends Polished> implements Team {
  closing = false;
  readonly minima: Minima;
  /** The best point evaluated. */
  #best: Sample;
  /** The latest polish. */
  #polish?: Resumable<Result>;
  /** Whether that is still the first local search. */
  #roaming = false;
  /** Evaluations since any arm gained. */
  #idle = 0;
  /** What a gradient costs in evaluations. */
  readonly #gradient: number;
  readonly #arms: Record<keyof typeof SHARES, Arm>;

  constructor(
    readonly setting: MixedSetting,
    start: Float64Array,
    readonly local: Local<Result>,
  ) {
    this.#gradient = setting.domain.free.length + 1;
    const broad = { ...setting, domain: sizedByBounds(setting.domain) };
    const region = new Region(broad, start);
    const minima = (this.minima = new Minima(region));
    const descents = new Descents({ ...broad, width: Math.ceil(SIDE_WIDTH * setting.width) }, minima, local.descend);
    const explorer = new Explorer(region, minima, descents);
    const evolutions = new Evolutions(region, minima, descents);
    const wait = PATIENCE.alone * this.#gradient;
    const arm = (share: number, begin: Arm['begin']): Arm => new Arm(share, begin, wait * share);
    // Methods that only compare points need a finite one, and never meet an equality.
    const comparable = (): boolean => this.#best.f < Infinity && !this.#best.zero?.length;
    this.#best = { x: start, f: Infinity };
    this.#arms = {
      polish: new Arm(SHARES.polish, (turn) => (turn === 0 ? this.#begin(start) : undefined)),
      scan: arm(SHARES.scan, (turn, running) =>
        running === 0 && comparable() ? explorer.scan(turn, minima.best ?? this.#best) : undefined,
      ),
      restart: arm(SHARES.restart, (turn) => explorer.restart(turn)),
      hop: arm(SHARES.hop, (turn) => minima.best && explorer.hop(turn, minima.best)),
      // Among many parameters a descent into a poor minimum is dear, so CMA-ES first sets a mark for it to beat.
      evolve: new Arm(
        SHARES.evolve,
        (_, running) => (comparable() ? evolutions.next(running) : undefined),
        setting.domain.free.length > DIAGONAL_ABOVE ? -wait : wait * SHARES.evolve,
      ),
      finish: arm(SHARES.finish, () => descents.resume()),
    };
  }

  /** What the local search made of the best point, if it has had its say. */
  get polished(): Result | undefined {
    const polish = this.#polish;
    if (!polish?.result) return undefined;
    return polish.result.final || !this.minima.supersedes(this.#best, polish.best) ? polish.result : undefined;
  }

  *#begin(x: Float64Array): Search<void> {
    const start = yield* usableStart(this.setting, x);
    if (start) yield* this.#polishing(start, true);
  }

  *#polishing(start: Sample, first: boolean): Search<void> {
    const { setting, minima } = this;
    // Long first steps suit a start that may be anywhere. The test of a constrained minimum would stray with them.
    const { domain } = first && !isConstrained(start) ? minima.region.setting : setting;
    const search = this.local.polish({ ...setting, domain, cameFrom: first ? undefined : minima.highest }, start);
    const polish = new Resumable(search, start, setting.tolerance);
    [this.#polish, this.#roaming] = [polish, first];
    minima.searches += Number(first);
    minima.noise = (yield* polish.finish()).noise ?? 0;
    this.#roaming = false;
    yield* minima.add(polish.best, first);
  }

  /** The point to polish next, if any: a record, or the best of a first search that has roamed for too long. */
  #unpolished(): Sample | undefined {
    const record = this.closing || this.#idle > PATIENCE.standing * this.#gradient ? this.#best : this.minima.best;
    const latest = this.#polish?.best;
    if (record && record.f < Infinity && (!latest || this.minima.supersedes(record, latest))) return record;
    const patience = this.closing ? PATIENCE.alone : PATIENCE.roaming;
    return this.#roaming && this.#arms.polish.idle > patience * this.#gradient ? latest : undefined;
  }

  #note(arm: Arm, x: Float64Array, value: Value): void {
    this.#idle++;
    this.minima.observe(value);
    if (this.minima.beats(value, this.#best)) {
      arm.reward();
      this.#idle = 0;
    }
    if (compare(value, this.#best, this.setting.tolerance) < 0) this.#best = { ...value, x };
  }

  take(): Errand | undefined {
    const barren = this.#best.f === Infinity && this.#idle > MOST_BARREN * this.#gradient;
    if (barren || this.#polish?.result?.final) return undefined;
    const { polish, finish, restart } = this.#arms;
    const unpolished = this.#unpolished();
    if (unpolished) polish.replace(this.#polishing(unpolished, false));
    const arms = this.closing ? [polish, finish, restart] : Object.values(this.#arms).sort((a, b) => a.debt - b.debt);
    for (const arm of arms) {
      const errand = arm.take();
      if (!errand) continue;
      if ('request' in errand) return errand;
      arm.charge();
      const reply = (value: Value): void => {
        this.#note(arm, errand.x, value);
        errand.reply(value);
      };
      return { x: errand.x, reply };
    }
    return undefined;
  }
}
