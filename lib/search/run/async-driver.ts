import { asType, vectorType } from '../../arguments/vectors.js';
import type { Scheduler } from '../scheduler.js';
import type { Value } from '../protocol.js';
import { Cache } from './cache.js';
import { Driver } from './driver.js';
import { Stopped } from './termination.js';
import { fingerprints } from './fingerprints.js';
import { Divergence } from './journal/journal.js';
import { roundAt } from './round.js';
import type { Reservation, Run } from './run.js';

/** When this many points in a row have all been evaluated before, the searches have nowhere left to go. */
const MOST_REPEATS = 10_000;

/** An evaluator may claim to take any number of points, which would spend a budget before anything was learnt. */
const MOST_PENDING = 1024;

/** An evaluation that has its place in the budget, and whose searches have not yet heard of it. */
interface PendingEvaluation {
  key: number;
  claim: Reservation;
  replies: ((value: Value) => void)[];
  /** There once the evaluator has the point. */
  values?: Promise<Value[]>;
}

/**
 * Drives a scheduler without a barrier: a worker that comes free gets the next point at once.
 *
 * What the scheduler asks for depends only on the order in which values arrive, and on when it was told to close. The journal
 * has both, so a replay goes the same way, and the evaluator gets no point until the journal has run out.
 */
export class AsyncDriver {
  readonly #driver: Driver;
  readonly #cache = new Cache();
  readonly #pending = new Map<number, PendingEvaluation>();
  /** Evaluations that have finished, in the journal's order. */
  readonly #finished = new Set<PendingEvaluation>();
  #wake?: () => void;
  #arrivals = 0;
  #spent = false;
  /** What is left to replay, the next last: evaluations by their ordinals, and the arrivals at which `closing` changed. */
  readonly #script: { ordinals: number[]; changes: number[] };

  constructor(
    readonly run: Run,
    readonly scheduler: Scheduler,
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
    const { scheduler, run } = this;
    const change = (): void => {
      run.journal?.plan(this.#arrivals);
      scheduler.closing = !scheduler.closing;
    };
    const { changes } = this.#script;
    for (; changes.at(-1) === this.#arrivals; changes.pop()) change();
    if (!this.#replaying && changes.length === 0 && this.limitIsNear() !== scheduler.closing) change();
  }

  #launch(evaluation: PendingEvaluation): void {
    if (evaluation.values) return;
    const finish = (): void => {
      this.#finished.add(evaluation);
      this.#wake?.();
    };
    evaluation.values = evaluation.claim.settle(finish);
    evaluation.values.catch(finish);
  }

  /** Finds a point's value or an evaluation of it. It returns whether the point is new. */
  async #order(x: Float64Array, reply: (value: Value) => void): Promise<boolean> {
    const { run } = this;
    const points = [asType(x, vectorType(run.task.x0))];
    const round = roundAt(run.task.space, points);
    const [key] = fingerprints(round.points);
    const known = this.#driver.bars(points[0]) ? { f: Infinity } : this.#cache.get(key);
    if (known) reply(known);
    if (known || this.#pending.get(key)?.replies.push(reply)) return false;

    const claim = run.claim(round);
    if (claim.short) this.#spent = true;
    else if (claim.ordinals.length === 0) reply(this.#cache.keep(key, (await claim.settle())[0]));
    else this.#pending.set(key, { key, claim, replies: [reply] });
    return true;
  }

  async #fill(): Promise<void> {
    const { run, scheduler } = this;
    const room = Math.min(run.concurrency, MOST_PENDING);
    for (let repeats = 0; this.#pending.size < room && !this.#spent && repeats < MOST_REPEATS;) {
      await run.mayGoOn();
      const pending = scheduler.take();
      if (!pending) return;
      if ('request' in pending) pending.reply(await this.#driver.answer(pending.request));
      else repeats = (await this.#order(pending.x, pending.reply)) ? 0 : repeats + 1;
    }
  }

  async #nextArrival(): Promise<PendingEvaluation> {
    if (this.#replaying) {
      const ordinal = this.#script.ordinals.pop();
      const evaluation = [...this.#pending.values()].find(({ claim }) => claim.ordinals[0] === ordinal);
      if (!evaluation) throw new Divergence();
      return evaluation;
    }
    for (const evaluation of this.#pending.values()) this.#launch(evaluation);
    if (this.#finished.size === 0) await new Promise<void>((resolve) => (this.#wake = resolve));
    const [evaluation] = this.#finished;
    return evaluation;
  }

  async #deliver(evaluation: PendingEvaluation): Promise<void> {
    const [told] = await (evaluation.values ?? evaluation.claim.settle());
    this.#pending.delete(evaluation.key);
    this.#finished.delete(evaluation);
    this.#arrivals++;
    const value = this.#cache.keep(evaluation.key, told);
    for (const reply of evaluation.replies) reply(value);
  }

  /** Resolves when the scheduler has nothing new to ask. A limit is thrown once no evaluation is under way. */
  async drive(): Promise<void> {
    const { run } = this;
    try {
      for (;;) {
        this.#updateStage();
        await this.#fill();
        if (this.#pending.size === 0) break;
        await this.#deliver(await this.#nextArrival());
      }
    } catch (thrown) {
      if (thrown instanceof Divergence) throw thrown;
      run.interruption.end(thrown instanceof Stopped ? thrown : new Stopped('error', 'The run has failed.'));
      await Promise.allSettled([...this.#pending.values()].flatMap(({ values }) => values ?? []));
      throw thrown;
    }
    if (this.#spent) throw run.budget.spent();
    if (this.#replaying) throw new Divergence();
  }
}
