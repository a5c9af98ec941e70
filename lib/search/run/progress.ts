import type { Vector } from '../../arguments/vectors.js';
import { toNamed } from '../../evaluators/naming.js';
import { isConstrained, violationOf } from '../feasibility.js';
import type { Run } from './run.js';
import type { MinimizeProgress } from './types.js';

/** Tells the user where a run stands, in the user's own terms. */
export class Progress {
  #reportedAt = 0;

  constructor(
    readonly run: Pick<Run, 'task' | 'budget' | 'best'>,
    readonly elapsed: () => number,
  ) {}

  standing(): Omit<MinimizeProgress<Vector>, 'elapsed'> {
    const { best, budget, task } = this.run;
    const { nfev, njev, nit } = budget;
    const { naming } = task.space;
    const x = task.space.outward(best.x);
    return {
      x,
      ...(naming && { params: toNamed(x, naming) }),
      fun: task.objective.sign * best.value.f,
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
