import { asType, vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { askOutcomes } from '../../evaluators/ask.js';
import type { Evaluator } from '../../evaluators/evaluator.js';
import { FunctionLoss, isThenable } from '../../evaluators/function.js';
import { extraOf, hasFailed } from '../../evaluators/outcome.js';
import type { Outcome } from '../../evaluators/outcome.js';
import { pointAt } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { turnIfDue } from '../../support/pace.js';
import type { Value } from '../protocol.js';
import { Control } from './control.js';
import type { ControlArguments } from './control.js';
import { Course } from './course.js';
import { fingerprints, select } from './fingerprints.js';
import { Incumbent } from './incumbent.js';
import type { Notes } from './journal/format.js';
import type { Journal } from './journal/journal.js';
import type { Objective } from './objective.js';
import { roundAt } from './round.js';
import type { Round } from './round.js';

/** A call's checked arguments. */
export interface RunArguments extends ControlArguments {
  evaluator: Evaluator;
  objective: Objective;
  journal?: string;
  /** For evaluations that no step has asked for. */
  batch?: unknown;
}

export interface Reservation {
  /** Of the points that count against the budget. */
  ordinals: number[];
  /** Whether the budget had no room for some. */
  short: boolean;
  /** `onRecorded` is called as each new outcome takes its place in the journal. */
  settle(onRecorded?: (outcome: Outcome, notes: Notes) => void): Promise<Value[]>;
}

/**
 * The control of a search on the user's evaluator, with its journal. Searches and the best point are in the space's
 * coordinates; the evaluator, the objective and the journal get its values.
 */
export class Run extends Control<RunArguments> {
  readonly concurrency: number;
  course = new Course(this.task.x0, this.task.space, this.sign);

  constructor(
    task: RunArguments,
    readonly journal: Journal | undefined,
  ) {
    super(task, task.objective.derivative !== undefined, task.objective.sign);
    const { concurrency = 1 } = task.evaluator;
    this.concurrency = concurrency >= 1 ? Math.floor(concurrency) : 1;
  }

  /** Starts afresh from what the journal holds but cannot replay, which is usually nothing. */
  begin(earlier = this.journal?.earlierResults(this.budget.maxEvaluations)): void {
    const { budget, task } = this;
    const { evaluations = [], nfev = 0, njev = 0 } = earlier ?? {};
    const best = (this.best = new Incumbent(task.x0, this.tolerance));
    budget.restart(nfev, njev);
    for (const { x, outcome, ordinal } of evaluations) {
      best.offer([x], 0, this.#assess(outcome, [x], 0), ordinal);
      if (hasFailed(outcome)) budget.failures++;
    }
    if (best.ordinal < Infinity) {
      best.x.set(task.space.inward(best.x));
      this.course = new Course(task.x0, task.space, this.sign);
      this.course.add(best.ordinal + 1, best.value, best.x);
    }
    this.checkTarget();
  }

  /** Evaluates again what failed in the journal. Each outcome takes the failure's place, so the budget pays nothing. */
  async retryFailed(): Promise<void> {
    const { journal, budget, task } = this;
    const failures = journal?.failures(budget.maxEvaluations) ?? [];
    if (!journal || failures.length === 0) return;
    journal.restart();
    this.begin();
    this.check();
    const points = failures.map(({ x }) => asType(x, vectorType(task.x0)));
    await this.#ask(points, task.batch, (j, outcome, notes) => {
      const { ordinal, key, x } = failures[j];
      this.best.offer([task.space.inward(x)], 0, this.#assess(outcome, points, j), ordinal);
      if (!hasFailed(outcome)) budget.failures--;
      journal.recordOutcome(ordinal, key, x, outcome, { ...notes, retry: true });
    });
  }

  /** Puts points, in the user's values, to the evaluator. Progress is reported after `take` has had a slow outcome. */
  async #ask(points: Points, batch: unknown, take: (j: number, outcome: Outcome, notes: Notes) => void): Promise<void> {
    const { task, interruption, progress, concurrency } = this;
    const began = performance.now();
    let finished = 0;
    const onResult = (j: number, outcome: Outcome, cause?: string): void => {
      if (this.closed) return;
      const slow = progress.areSlow((performance.now() - began) / Math.ceil(++finished / concurrency));
      take(j, outcome, { cause, ended: slow ? Date.now() : undefined });
      if (slow) progress.tell();
      interruption.checkClock();
    };
    const [{ expects }, { naming }, { signal }] = [task.objective, task.space, interruption];
    await interruption.wait(askOutcomes(task.evaluator, points, { expects, naming, batch, signal, onResult }));
    if (isThenable(progress.told)) await interruption.wait(progress.told);
  }

  #assess(outcome: Outcome, points: Points, j: number): Value {
    const [value, extra] = [this.task.objective.assess(outcome, () => pointAt(points, j)), extraOf(outcome)];
    return extra === undefined ? value : { ...value, extra };
  }

  /** The values at these points, from the journal where it has them. If a limit comes first, it throws. */
  evaluate(coordinates: Points, batch?: unknown): Promise<Value[]> {
    return this.evaluateRound(roundAt(this.task.space, coordinates), batch);
  }

  async evaluateRound(round: Round, batch?: unknown): Promise<Value[]> {
    await this.mayGoOn();
    return this.claim(round, batch).settle();
  }

  /** The first half of `evaluate`: the points take their places in the budget at once, and may be evaluated later. */
  claim({ coordinates, points, keys: known }: Round, batch?: unknown): Reservation {
    const { journal, budget } = this;
    const { evaluator } = this.task;
    const { signal } = this.interruption;
    const keys = known ?? (journal ? fingerprints(points) : []);
    const values = new Array<Value>(points.length);
    const count = (j: number, ordinal: number, outcome: Outcome): void => {
      values[j] = this.#assess(outcome, points, j);
      budget.nfev++;
      if (hasFailed(outcome)) budget.failures++;
      this.best.offer(coordinates, j, values[j], ordinal);
      if (this.best.ordinal === ordinal) this.course.add(budget.nfev, values[j], this.best.x);
      // Parallel work finishes its batch, or the result would depend on which point came back first.
      if (evaluator instanceof FunctionLoss && this.concurrency === 1) this.checkTarget();
    };

    const claims: { j: number; ordinal: number; recalled: Outcome | undefined }[] = [];
    let short = false;
    for (let j = 0; j < points.length && !short; j++) {
      const inherited = journal?.inherit(keys[j]);
      const ordinal = inherited === undefined ? budget.claim() : undefined;
      if (inherited !== undefined) values[j] = this.#assess(inherited, points, j);
      else if (ordinal === undefined) short = true;
      else claims.push({ j, ordinal, recalled: journal?.recallOutcome(ordinal, keys[j]) });
    }

    const settle: Reservation['settle'] = async (onRecorded) => {
      for (const { j, ordinal, recalled } of claims)
        if (recalled !== undefined && !signal.aborted) count(j, ordinal, recalled);

      const missing = claims.filter(({ recalled }) => recalled === undefined);
      if (missing.length > 0 && !signal.aborted) {
        const asked = select(
          points,
          missing.map(({ j }) => j),
        );
        await this.#ask(asked, batch, (k, outcome, notes) => {
          const { j, ordinal } = missing[k];
          count(j, ordinal, outcome);
          journal?.recordOutcome(ordinal, keys[j], pointAt(points, j), outcome, notes);
          onRecorded?.(outcome, notes);
        });
      }
      this.checkTarget();
      signal.throwIfAborted();
      if (short) throw budget.spent();
      return values;
    };
    return { ordinals: claims.map(({ ordinal }) => ordinal), short, settle };
  }

  /** The user's derivative, in an array of its own. It may hold NaN or infinities. */
  async derivative(x: Vector): Promise<Float64Array> {
    await this.mayGoOn();
    const { journal, budget } = this;
    const { objective, space } = this.task;
    const { derivative } = objective;
    if (!derivative) throw new Error('no derivative was given');
    const [point] = space.outwardAll([x]) as Vector[];
    const [key] = journal ? fingerprints([point]) : [];
    let computed = journal?.recallGradient(budget.njev, key);
    if (!computed) {
      computed = await this.interruption.wait(derivative.compute(space.outward(x)));
      journal?.recordGradient(budget.njev, key, point, computed);
    }
    budget.njev++;
    await turnIfDue();
    return space.inwardSlopes(derivative.assess(computed), point);
  }
}
