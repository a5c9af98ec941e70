import { messageOf } from '../../arguments/errors.js';
import type { Vector } from '../../arguments/vectors.js';
import { turnIfDue } from '../../support/pace.js';
import { answerWork } from '../../support/work.js';
import { CONSTRAINT_TOLERANCE, isFeasible } from '../feasibility.js';
import type { ControlRequest, Remark, Sample } from '../protocol.js';
import type { Start } from '../space/start.js';
import { Budget } from './budget.js';
import { Incumbent } from './incumbent.js';
import { Interruption } from './interruption.js';
import { Progress } from './progress.js';
import { Stopped } from './termination.js';
import type { Termination } from './termination.js';
import type { RunOptions } from './types.js';

/** A call's checked start, limits and listeners. */
export interface ControlArguments extends Start, Omit<RunOptions<Vector>, 'bounds' | 'journal'> {
  constraintTolerance?: number;
  /** When the call began, if that was before this run did. */
  began?: number;
}

export const REMARKS: Record<Remark, string> = {
  wrongGradient: 'The gradient does not match the loss: check it.',
  wrongJacobian: 'The jacobian does not match the residuals, so differences were used instead: check it.',
};

/** The budget, the clock, the best point and the progress of one call, wherever its evaluations are made. */
export class Control<Arguments extends ControlArguments = ControlArguments> {
  readonly tolerance: number;
  readonly budget: Budget;
  readonly interruption: Interruption;
  readonly progress = new Progress(this);
  /** Sentences for the result's message, however the run ends. */
  readonly remarks = new Set<string>();
  best: Incumbent;
  /** What a global search has found, best first. */
  minima?: readonly Sample[];
  protected closed = false;

  constructor(
    readonly task: Arguments,
    differentiable: boolean,
    /** -1 if the user maximizes. Values are lower for better, so this turns them back into the user's sign. */
    readonly sign: 1 | -1 = 1,
  ) {
    this.budget = new Budget(task, task.x0.length, differentiable);
    this.tolerance = task.constraintTolerance ?? CONSTRAINT_TOLERANCE;
    this.best = new Incumbent(task.x0, this.tolerance);
    this.interruption = new Interruption(task.signal, task.maxTime, task.began);
  }

  /** Ends the run if the best point meets the target. */
  checkTarget(): void {
    const { target } = this.task;
    const { value } = this.best;
    if (target === undefined || value.f > this.sign * target || !isFeasible(value, this.tolerance)) return;
    this.interruption.end(this.targetReached());
  }

  targetReached(): Stopped {
    return new Stopped('target', `The loss reached the target of ${this.task.target}.`);
  }

  /** From here on losses are of another kind, so the best point stands only until there is any other. */
  forgetBest(): void {
    this.best = new Incumbent(this.best.x, this.tolerance);
  }

  /** Throws if the run is over. */
  check(): void {
    this.interruption.check();
    this.budget.checkIterations();
  }

  /** The same, after a turn of the event loop if one is due. */
  async mayGoOn(): Promise<void> {
    await turnIfDue();
    this.check();
  }

  /** Ends an iteration. */
  async iterate(): Promise<void> {
    await this.mayGoOn();
    await this.interruption.wait(this.progress.report());
  }

  readonly answer = (request: ControlRequest): unknown => {
    switch (request.kind) {
      case 'iteration':
        return this.iterate();
      case 'remark':
        return this.remarks.add(REMARKS[request.remark]);
      case 'pause':
      case 'wait':
        return answerWork(request, this.interruption);
      case 'evaluated': {
        const { budget, progress, interruption } = this;
        const { count, iterations, lowest } = request;
        budget.nfev += count;
        budget.njev += count;
        if (lowest) this.best.offer([lowest.x], 0, lowest, budget.nfev);
        const told = progress.report(iterations);
        return told === undefined ? told : interruption.wait(told);
      }
    }
  };

  /** Waits for a search to end, and shapes its result. Whatever is thrown on the way carries the result so far. */
  async supervise<Shaped extends { result: unknown }>(
    search: () => Promise<Termination>,
    shape: (end: Termination) => Shaped | Promise<Shaped>,
  ): Promise<Shaped> {
    let end: Termination;
    try {
      end = await search()
        .catch((thrown: unknown) => {
          if (thrown instanceof Stopped) return thrown;
          throw thrown;
        })
        .finally(() => this.close());
      await this.progress.flush();
    } catch (thrown) {
      throw carrying(thrown, (await shape({ reason: 'error', message: messageOf(thrown) })).result);
    }
    return shape(end);
  }

  /** From here on, results that arrive late are dropped. */
  close(): void {
    this.closed = true;
    this.interruption.close();
  }
}

/** The thrown value with a `result`, or an error around it if it cannot hold one. */
export function carrying(thrown: unknown, result: unknown): unknown {
  const property = { value: result, enumerable: true, writable: true, configurable: true };
  if (typeof thrown === 'object' && thrown !== null && Reflect.defineProperty(thrown, 'result', property))
    return thrown;
  return Object.assign(new Error(messageOf(thrown), { cause: thrown }), { result });
}
