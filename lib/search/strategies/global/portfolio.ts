import { Best } from '../../best.js';
import { isConstrained } from '../../feasibility.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import type { Sample, Search, Value } from '../../protocol.js';
import { Resumable } from '../../resumable.js';
import type { PendingRequest, Scheduler } from '../../scheduler.js';
import { usableStart } from '../nearest.js';
import { Arm } from './arm.js';
import { DIAGONAL_ABOVE, IpopRestarts } from './ipop.js';
import { LocalSearches } from './local-searches.js';
import type { Descend } from './local-searches.js';
import { Minima } from './minima.js';
import { StartingPlateau } from './plateau.js';
import { SearchRegion, sizedByBounds } from './region.js';
import { Restarts } from './restarts.js';

/** What a local search makes of its end. */
export interface Polished {
  /** The loss's standard deviation there. */
  noise?: number;
  /** Whether nothing is left to search for, as when the loss falls without limit. */
  final?: boolean;
}

/** The local search that suits the problem. */
export interface Local<Result extends Polished> {
  /** An arm that has every evaluation until a limit is near, or it has no more to ask. */
  opening?: Arm;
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

/** On a plateau, all but one evaluation in this many are samples of the region. The way off may also be close by. */
const ON_PLATEAU = 16;

/** A descent on the side fills at most this share of a wide evaluator: narrow ones make better use of their points. */
const SIDE_WIDTH = 0.25;

/** A loss that has not been finite in this many evaluations for each parameter is taken to be broken. */
const MOST_NOT_FINITE = 100;

/**
 * A portfolio of global methods. A local search polishes the start, and then each minimum that sets a record. The other
 * arms look for such minima, and the next evaluation goes to the arm that has gone least long without lowering the best
 * loss. Near a limit the best point is polished wherever it came from, and only plain descents go on beside that. If the
 * start is on a plateau, sampling goes first until it has found a way off.
 */
export class Portfolio<Result extends Polished> implements Scheduler {
  closing = false;
  readonly minima: Minima;
  /** The best point evaluated. */
  readonly #best: Best;
  /** The latest polish. */
  #polish?: Resumable<Result>;
  /** Whether that is still the first local search. */
  #roaming = false;
  /** Evaluations since any arm gained. */
  #idle = 0;
  /** What a gradient costs in evaluations. */
  readonly #gradient: number;
  readonly #arms: Record<keyof typeof SHARES, Arm>;
  readonly #plateau: StartingPlateau;
  readonly #sampler = new Arm('global sample', 1, (turn) => this.#plateau.sample(turn));
  #opening: Arm | undefined;
  #taken = 0;

  constructor(
    readonly setting: MixedSetting,
    start: Float64Array,
    readonly local: Local<Result>,
  ) {
    this.#gradient = setting.domain.free.length + 1;
    const broad = { ...setting, domain: sizedByBounds(setting.domain) };
    const region = new SearchRegion(broad, start);
    const minima = (this.minima = new Minima(region));
    const descents = new LocalSearches(
      { ...broad, width: Math.ceil(SIDE_WIDTH * setting.width) },
      minima,
      local.descend,
    );
    const explorer = new Restarts(region, minima, descents);
    const evolutions = new IpopRestarts(region, minima, descents);
    const wait = PATIENCE.alone * this.#gradient;
    const arm = (name: keyof typeof SHARES, begin: Arm['begin'], idle = wait * SHARES[name]): Arm =>
      new Arm(`global ${name}`, SHARES[name], begin, idle);
    // Methods that only compare points need a finite one, and never meet an equality.
    const comparable = (): boolean => this.#best.sample.f < Infinity && !this.#best.sample.zero?.length;
    this.#best = new Best({ x: start, f: Infinity }, setting.tolerance);
    this.#opening = local.opening;
    this.#plateau = new StartingPlateau(minima);
    this.#arms = {
      polish: arm('polish', (turn) => (turn === 0 ? this.#begin(start) : undefined), 0),
      scan: arm('scan', (turn, running) =>
        running === 0 && comparable() ? explorer.scan(turn, minima.best ?? this.#best.sample) : undefined,
      ),
      restart: arm('restart', (turn) => explorer.restart(turn)),
      hop: arm('hop', (turn) => minima.best && explorer.hop(turn, minima.best)),
      // Among many parameters a descent into a poor minimum is dear, so CMA-ES first sets a mark for it to beat.
      evolve: arm(
        'evolve',
        (_, running) => (comparable() ? evolutions.next(running) : undefined),
        setting.domain.free.length > DIAGONAL_ABOVE ? -wait : undefined,
      ),
      finish: arm('finish', () => descents.resume()),
    };
  }

  /** What the local search made of the best point, if it has had its say. */
  get polished(): Result | undefined {
    const polish = this.#polish;
    if (!polish?.result) return undefined;
    return polish.result.final || !this.minima.supersedes(this.#best.sample, polish.best) ? polish.result : undefined;
  }

  *#begin(x: Float64Array): Search<void> {
    const start = yield* usableStart(this.setting, x);
    if (start) yield* this.#polishing(start, true);
  }

  *#polishing(start: Sample, first: boolean): Search<void> {
    const { setting, minima } = this;
    // Long first steps suit a start that may be anywhere. The test of a constrained minimum would stray with them.
    const { domain } = first && !isConstrained(start) ? minima.region.setting : setting;
    const search = this.local.polish(
      { ...setting, domain, reference: first ? undefined : minima.highest, confined: !first },
      start,
    );
    const polish = new Resumable(search, start, setting.tolerance);
    [this.#polish, this.#roaming] = [polish, first];
    minima.searches += Number(first);
    minima.noise = (yield* polish.finish()).noise ?? 0;
    this.#roaming = false;
    yield* minima.add(polish.best, first);
  }

  /** The point to polish next, if any: a record, or the best of a first search that has roamed for too long. */
  #unpolished(): Sample | undefined {
    const record =
      this.closing || this.#idle > PATIENCE.standing * this.#gradient ? this.#best.sample : this.minima.best;
    const latest = this.#polish?.best;
    if (record && record.f < Infinity && (!latest || this.minima.supersedes(record, latest))) return record;
    const patience = this.closing ? PATIENCE.alone : PATIENCE.roaming;
    return this.#roaming && this.#arms.polish.idle > patience * this.#gradient ? latest : undefined;
  }

  #note(arm: Arm, x: Float64Array, value: Value): void {
    this.#idle++;
    this.minima.observe(value);
    if (this.minima.beats(value, this.#best.sample)) {
      arm.reward();
      this.#idle = 0;
    }
    this.#best.offer([x], [value]);
    const [plateau, point] = [this.#plateau, { ...value, x }];
    plateau.observe(point);
    if (plateau.exit === point && arm === this.#sampler) this.#arms.polish.replace(this.#polishing(point, true));
  }

  take(): PendingRequest | undefined {
    const neverFinite = this.#best.sample.f === Infinity && this.#idle > MOST_NOT_FINITE * this.#gradient;
    if (neverFinite || this.#polish?.result?.final) return undefined;
    const { polish, finish, restart } = this.#arms;
    const unpolished = this.#unpolished();
    if (unpolished) polish.replace(this.#polishing(unpolished, false));
    const arms = this.closing ? [polish, finish, restart] : Object.values(this.#arms).sort((a, b) => a.debt - b.debt);
    if (this.#plateau.holds && (this.#taken + 1) % ON_PLATEAU > 0) arms.unshift(this.#sampler);
    if (this.closing) this.#opening = undefined;
    if (this.#opening) arms.unshift(this.#opening);
    for (const arm of arms) {
      const pending = arm.take();
      if (!pending) continue;
      if ('request' in pending) return pending;
      arm.charge();
      this.#taken++;
      const reply = (value: Value): void => {
        this.#note(arm, pending.x, value);
        pending.reply(value);
      };
      return { x: pending.x, reply };
    }
    return undefined;
  }
}
