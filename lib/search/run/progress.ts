import { asType, vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { isThenable } from '../../evaluators/function.js';
import { toNamed } from '../../evaluators/naming.js';
import type { NamedPoint } from '../../evaluators/naming.js';
import { isConstrained, violationOf } from '../feasibility.js';
import type { Value } from '../protocol.js';
import type { Control } from './control.js';
import type { MinimizeProgress, Minimum } from './types.js';

/** Evaluations are slow if they take this many milliseconds on average. A report of each then costs next to nothing. */
const SLOW = 40;

/** Tells the user where a run stands, in the user's own terms. */
export class Progress {
  /** What `onProgress` last returned. */
  told: unknown;
  #reportedAt = 0;
  readonly #timed = { evaluations: 0, milliseconds: 0 };

  constructor(readonly run: Control) {}

  /** A point and its loss, as a result gives them. */
  describe(coordinates: Vector, { f, extra }: Value): Minimum<Vector> & { params?: NamedPoint } {
    const { space, x0 } = this.run.task;
    const x = space.outward(asType(coordinates, vectorType(x0)));
    return {
      x,
      ...(space.naming && { params: toNamed(x, space.naming) }),
      fun: this.run.sign * f,
      ...(extra !== undefined && { extra }),
    };
  }

  standing(x: Vector, value: Value): Omit<MinimizeProgress<Vector>, 'elapsed'> {
    const { nfev, njev, nit } = this.run.budget;
    const violation = isConstrained(value) && { violation: violationOf(value) };
    return Object.assign(this.describe(x, value), violation, { nfev, njev, nit });
  }

  /** Counts iterations, and returns what `onProgress` does on being told of the last. */
  report(iterations = 1): unknown {
    const { budget } = this.run;
    this.#reportedAt = budget.nfev;
    budget.nit += iterations;
    return iterations === 0 ? undefined : this.tell();
  }

  /** Calls `onProgress`, once its last call is over. */
  tell(): unknown {
    const { task, best, interruption } = this.run;
    const { onProgress } = task;
    if (!onProgress) return undefined;
    const news = { ...this.standing(best.x, best.value), elapsed: interruption.elapsed };
    this.told = isThenable(this.told) ? this.told.then(() => onProgress(news)) : onProgress(news);
    // A rejection may come before the run has begun to wait for it.
    if (isThenable(this.told)) this.told.then(undefined, () => undefined);
    return this.told;
  }

  /** Counts the time of one more evaluation, and says whether they are slow. */
  areSlow(milliseconds: number): boolean {
    const timed = this.#timed;
    return (timed.milliseconds += milliseconds) >= SLOW * ++timed.evaluations;
  }

  /** Reports a last iteration that was cut short, if there was one. */
  flush(): unknown {
    return this.run.budget.nfev > this.#reportedAt ? this.report() : undefined;
  }
}
