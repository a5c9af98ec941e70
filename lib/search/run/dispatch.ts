import { asType, vectorType } from '../../arguments/vectors.js';
import type { Team } from '../lane.js';
import type { Value } from '../protocol.js';
import { Cache } from './cache.js';
import { Driver } from './drive.js';
import { Ending } from './ending.js';
import { fingerprints } from './fingerprints.js';
import { Divergence } from './journal/journal.js';
import type { Claim, Run } from './run.js';

/** When this many points in a row have all been evaluated before, the searches have nowhere left to go. */
const MOST_REPEATS = 10_000;

/** An evaluator may claim to take any number of points, which would spend a budget before anything was learnt. */
const MOST_FLIGHTS = 1024;

/** An evaluation that has its place in the budget, and whose searches have not yet heard of it. */
interface Flight {
  key: number;
  claim: Claim;
  replies: ((value: Value) => void)[];
  /** There once the evaluator has the point. */
  values?: Promise<Value[]>;
}

/**
 * Drives a team without a barrier: a worker that comes free gets the next point at once.
 *
 * What the team asks for depends only on the order in which values arrive, and on when it was told to close. The journal
 * has both, so a replay goes the same way, and the evaluator gets no point until the journal has run out.
 */
export class Dispatcher {
  readonly #driver: Driver;
  readonly #cache = new Cache();
  readonly #flights = new Map<number, Flight>();
  /** Flights that have finished, in the journal's order. */
  readonly #landed = new Set<Flight>();
  #wake?: () => void;
  #arrivals = 0;
  #spent = false;
  /** What is left to replay, the next last: evaluations by their ordinals, and the arrivals at which `closing` changed. */
  readonly #script: { ordinals: number[]; changes: number[] };

  constructor(
    readonly run: Run,
    readonly team: Team,
    readonly limitIsNear: () => boolean,
  ) {
    this.#driver = new Driver(run);
    const { arrivals = [], plans = [] } = run.journal?.history() ?? {};
    const ordinals = arrivals.filter((ordinal) => ordinal < run.budget.maxEvaluations);
    this.#script = { ordinals: ordinals.reverse(), changes: plans.reverse() };
  }

  get #replaying(): boolean {
    return this.#script.ordinals.length > 0;
  }

  #updateStage(): void {
    const { team, run } = this;
    const change = (): void => {
      run.journal?.plan(this.#arrivals);
      team.closing = !team.closing;
    };
    const { changes } = this.#script;
    for (; changes.at(-1) === this.#arrivals; changes.pop()) change();
    if (!this.#replaying && changes.length === 0 && this.limitIsNear() !== team.closing) change();
  }

  #launch(flight: Flight): void {
    if (flight.values) return;
    const land = (): void => {
      this.#landed.add(flight);
      this.#wake?.();
    };
    flight.values = flight.claim.settle(land);
    flight.values.catch(land);
  }

  /** Finds a point's value or a flight for it. It returns whether the point is new. */
  async #order(x: Float64Array, reply: (value: Value) => void): Promise<boolean> {
    const { run } = this;
    const points = [asType(x, vectorType(run.task.x0))];
    const [key] = fingerprints(run.task.space.outwardAll(points));
    const known = this.#driver.bars(points[0]) ? { f: Infinity } : this.#cache.get(key);
    if (known) reply(known);
    if (known || this.#flights.get(key)?.replies.push(reply)) return false;

    const claim = run.claim(points);
    if (claim.short) this.#spent = true;
    else if (claim.ordinals.length === 0) reply(this.#cache.keep(key, (await claim.settle())[0]));
    else this.#flights.set(key, { key, claim, replies: [reply] });
    return true;
  }

  async #fill(): Promise<void> {
    const { run, team } = this;
    const room = Math.min(run.concurrency, MOST_FLIGHTS);
    for (let repeats = 0; this.#flights.size < room && !this.#spent && repeats < MOST_REPEATS;) {
      await run.mayGoOn();
      const errand = team.take();
      if (!errand) return;
      if ('request' in errand) errand.reply(await this.#driver.answer(errand.request));
      else repeats = (await this.#order(errand.x, errand.reply)) ? 0 : repeats + 1;
    }
  }

  async #nextArrival(): Promise<Flight> {
    if (this.#replaying) {
      const ordinal = this.#script.ordinals.pop();
      const flight = [...this.#flights.values()].find(({ claim }) => claim.ordinals[0] === ordinal);
      if (!flight) throw new Divergence();
      return flight;
    }
    for (const flight of this.#flights.values()) this.#launch(flight);
    if (this.#landed.size === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
    const [flight] = this.#landed;
    return flight;
  }

  async #deliver(flight: Flight): Promise<void> {
    const [told] = await (flight.values ?? flight.claim.settle());
    this.#flights.delete(flight.key);
    this.#landed.delete(flight);
    this.#arrivals++;
    const value = this.#cache.keep(flight.key, told);
    for (const reply of flight.replies) reply(value);
  }

  /** Resolves when the team has nothing new to ask. A limit is thrown as an Ending, once no evaluation is under way. */
  async drive(): Promise<void> {
    const { run } = this;
    try {
      for (;;) {
        this.#updateStage();
        await this.#fill();
        if (this.#flights.size === 0) break;
        await this.#deliver(await this.#nextArrival());
      }
    } catch (thrown) {
      if (thrown instanceof Divergence) throw thrown;
      run.halt(thrown instanceof Ending ? thrown : new Ending('error', 'The run has failed.'));
      await Promise.allSettled([...this.#flights.values()].flatMap(({ values }) => values ?? []));
      throw thrown;
    }
    if (this.#spent) throw run.budget.spent();
    if (this.#replaying) throw new Divergence();
  }
}
