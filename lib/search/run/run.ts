import type { Vector } from '../../arguments/vectors.js';
import { askOutcomes } from '../../evaluators/ask.js';
import type { Evaluator } from '../../evaluators/evaluator.js';
import { FunctionLoss } from '../../evaluators/function.js';
import type { Outcome } from '../../evaluators/outcome.js';
import { pointAt } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { CONSTRAINT_TOLERANCE, isFeasible } from '../feasibility.js';
import type { Sample, Value } from '../protocol.js';
import type { Start } from '../space/start.js';
import { Budget } from './budget.js';
import { Ending } from './ending.js';
import { fingerprints, select } from './fingerprints.js';
import { Incumbent } from './incumbent.js';
import { Interruption } from './interruption.js';
import type { Journal } from './journal/journal.js';
import type { Objective } from './objective.js';
import { Progress } from './progress.js';
import type { RunOptions } from './types.js';

/** A call's checked arguments. */
export interface Task extends Start, Omit<RunOptions<Vector>, 'bounds' | 'journal'> {
  evaluator: Evaluator;
  objective: Objective;
  journal?: string;
  constraintTolerance?: number;
}

export interface Claim {
  /** Of the points that count against the budget. */
  ordinals: number[];
  /** Whether the budget had no room for some. */
  short: boolean;
  /** `onRecorded` is called as each new outcome takes its place in the journal. */
  settle(onRecorded?: () => void): Promise<Value[]>;
}

/**
 * What every plan evaluates through. It joins the evaluator to the budget, the best point, the journal and progress.
 * Plans and the best point are in the space's coordinates; the evaluator, the objective and the journal get its values.
 */
export class Run {
  readonly concurrency: number;
  readonly tolerance: number;
  readonly budget: Budget;
  readonly progress: Progress;
  /** Sentences for the result's message, however the run ends. */
  readonly remarks = new Set<string>();
  best: Incumbent;
  /** What a global search has found, best first. */
  minima?: readonly Sample[];
  readonly #interruption: Interruption;
  #closed = false;

  constructor(
    readonly task: Task,
    readonly journal: Journal | undefined,
  ) {
    const { concurrency = 1 } = task.evaluator;
    this.concurrency = concurrency >= 1 ? Math.floor(concurrency) : 1;
    this.budget = new Budget(task, task.x0.length, task.objective.derivative !== undefined);
    this.tolerance = task.constraintTolerance ?? CONSTRAINT_TOLERANCE;
    this.best = new Incumbent(task.x0, this.tolerance);
    this.#interruption = new Interruption(task.signal, task.maxTime);
    this.progress = new Progress(this, () => this.#interruption.elapsed);
  }

  /** Starts afresh from what the journal holds but cannot replay, which is usually nothing. */
  begin(): void {
    const { journal, budget, task } = this;
    const { evaluations = [], nfev = 0, njev = 0 } = journal?.legacy(budget.maxEvaluations) ?? {};
    const best = (this.best = new Incumbent(task.x0, this.tolerance));
    for (const { x, outcome, ordinal } of evaluations) best.offer([x], 0, this.#assess(outcome, [x], 0), ordinal);
    if (best.ordinal < Infinity) best.x.set(task.space.inward(best.x));
    budget.restart(nfev, njev);
    this.#checkTarget();
  }

  #assess(outcome: Outcome, points: Points, j: number): Value {
    return this.task.objective.assess(outcome, () => pointAt(points, j));
  }

  #checkTarget(): void {
    const { target, objective } = this.task;
    const { value } = this.best;
    if (target === undefined || value.f > objective.sign * target || !isFeasible(value, this.tolerance)) return;
    this.#interruption.end(new Ending('target', `The loss reached the target of ${target}.`));
  }

  /** Throws an Ending if the run is over. */
  async mayGoOn(): Promise<void> {
    await this.#interruption.pause();
    this.budget.checkIterations();
  }

  /** The values at these points, from the journal where it has them. If a limit comes first, it throws an Ending. */
  async evaluate(coordinates: Points, batch?: unknown): Promise<Value[]> {
    await this.mayGoOn();
    return this.claim(coordinates, batch).settle();
  }

  /** The first half of `evaluate`: the points take their places in the budget at once, and may be evaluated later. */
  claim(coordinates: Points, batch?: unknown): Claim {
    const { journal, budget } = this;
    const { evaluator, objective, space } = this.task;
    const points = space.outwardAll(coordinates);
    const { signal } = this.#interruption;
    const keys = journal ? fingerprints(points) : [];
    const values = new Array<Value>(points.length);
    const count = (j: number, ordinal: number, outcome: Outcome): void => {
      values[j] = this.#assess(outcome, points, j);
      budget.nfev++;
      this.best.offer(coordinates, j, values[j], ordinal);
      // Parallel work finishes its batch, or the result would depend on which point came back first.
      if (evaluator instanceof FunctionLoss) this.#checkTarget();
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

    const settle: Claim['settle'] = async (onRecorded) => {
      for (const { j, ordinal, recalled } of claims)
        if (recalled !== undefined && !signal.aborted) count(j, ordinal, recalled);

      const missing = claims.filter(({ recalled }) => recalled === undefined);
      const onResult = (k: number, outcome: Outcome): void => {
        if (this.#closed) return;
        const { j, ordinal } = missing[k];
        count(j, ordinal, outcome);
        journal?.recordOutcome(ordinal, keys[j], pointAt(points, j), outcome);
        onRecorded?.();
        this.#interruption.checkClock();
      };
      if (missing.length > 0 && !signal.aborted) {
        const asked = select(
          points,
          missing.map(({ j }) => j),
        );
        await this.#interruption.wait(
          askOutcomes(evaluator, asked, { expects: objective.expects, naming: space.naming, batch, signal, onResult }),
        );
      }
      this.#checkTarget();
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
      computed = await this.#interruption.wait(derivative.compute(space.outward(x)));
      journal?.recordGradient(budget.njev, key, point, computed);
    }
    budget.njev++;
    return space.inwardSlopes(derivative.assess(computed), point);
  }

  /** Ends an iteration. */
  async iterate(): Promise<void> {
    await this.mayGoOn();
    await this.#interruption.wait(this.progress.report());
  }

  /** Calls off the evaluations that are under way. */
  halt(ending: Ending): void {
    this.#interruption.end(ending);
  }

  /** From here on, results that arrive late are dropped. */
  close(): void {
    this.#closed = true;
    this.#interruption.close();
  }
}
