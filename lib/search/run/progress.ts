import { asType, vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { toNamed } from '../../evaluators/naming.js';
import type { NamedPoint } from '../../evaluators/naming.js';
import { isConstrained, violationOf } from '../feasibility.js';
import type { Value } from '../protocol.js';
import type { Control } from './control.js';
import type { MinimizeProgress, Minimum } from './types.js';

/** Tells the user where a run stands, in the user's own terms. */
export class Progress {
  #reportedAt = 0;

  constructor(readonly run: Control) {}

  /** A point and its loss, as a result gives them. */
  describe(coordinates: Vector, { f }: Value): Minimum<Vector> & { params?: NamedPoint } {
    const { space, x0 } = this.run.task;
    const x = space.outward(asType(coordinates, vectorType(x0)));
    return { x, ...(space.naming && { params: toNamed(x, space.naming) }), fun: this.run.sign * f };
  }

  standing(x: Vector, value: Value): Omit<MinimizeProgress<Vector>, 'elapsed'> {
    const { nfev, njev, nit } = this.run.budget;
    const violation = isConstrained(value) && { violation: violationOf(value) };
    return Object.assign(this.describe(x, value), violation, { nfev, njev, nit });
  }

  /** Counts iterations, and returns what `onProgress` does on being told of the last. */
  report(iterations = 1): unknown {
    const { budget, task, best, interruption } = this.run;
    this.#reportedAt = budget.nfev;
    budget.nit += iterations;
    if (iterations === 0) return undefined;
    return task.onProgress?.({ ...this.standing(best.x, best.value), elapsed: interruption.elapsed });
  }

  /** Reports a last iteration that was cut short, if there was one. */
  flush(): unknown {
    return this.run.budget.nfev > this.#reportedAt ? this.report() : undefined;
  }
}
