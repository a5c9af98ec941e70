import { asType, vectorType } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { toNamed } from '../../evaluators/naming.js';
import type { NamedPoint } from '../../evaluators/naming.js';
import { isConstrained, violationOf } from '../feasibility.js';
import type { Value } from '../protocol.js';
import type { Run } from './run.js';
import type { MinimizeProgress, Minimum } from './types.js';

/** Tells the user where a run stands, in the user's own terms. */
export class Progress {
  #reportedAt = 0;

  constructor(
    readonly run: Pick<Run, 'task' | 'budget' | 'best'>,
    readonly elapsed: () => number,
  ) {}

  /** A point and its loss, as a result gives them. */
  describe(coordinates: Vector, { f }: Value): Minimum<Vector> & { params?: NamedPoint } {
    const { space, objective, x0 } = this.run.task;
    const x = space.outward(asType(coordinates, vectorType(x0)));
    return { x, ...(space.naming && { params: toNamed(x, space.naming) }), fun: objective.sign * f };
  }

  standing(): Omit<MinimizeProgress<Vector>, 'elapsed'> {
    const { best, budget } = this.run;
    const { nfev, njev, nit } = budget;
    return {
      ...this.describe(best.x, best.value),
      ...(isConstrained(best.value) && { violation: violationOf(best.value) }),
      nfev,
      njev,
      nit,
    };
  }

  /** Counts an iteration, and returns what `onProgress` does. */
  report(): unknown {
    const { budget, task } = this.run;
    this.#reportedAt = budget.nfev;
    budget.nit++;
    return task.onProgress?.({ ...this.standing(), elapsed: this.elapsed() });
  }

  /** Reports a last iteration that was cut short, if there was one. */
  flush(): unknown {
    const { nfev, nit } = this.run.budget;
    return nfev > (nit > 0 ? this.#reportedAt : 0) ? this.report() : undefined;
  }
}
