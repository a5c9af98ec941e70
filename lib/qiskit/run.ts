import type { Bounds } from '../arguments/bounds.js';
import { checkLength, vectorLike } from '../arguments/vectors.js';
import type { VectorLike } from '../arguments/vectors.js';
import type { CountedObjective, Gradient } from './objective.js';

export function norm(vector: VectorLike): number {
  let sum = 0;
  for (const entry of vector) sum += entry * entry;
  return Math.sqrt(sum);
}

/** One call of `minimize`: its point, its counts and its stopping rule. */
export class QiskitRun {
  iterations = 0;
  gradients = 0;
  /** The loss at `x`, while it is known. */
  knownLoss: number | undefined;

  constructor(
    /** The optimizer moves this in place. */
    readonly x: Float64Array,
    readonly objective: CountedObjective,
    readonly jac: Gradient | undefined,
    readonly bounds: Bounds | undefined,
  ) {}

  async loss(): Promise<number> {
    return (this.knownLoss ??= (await this.objective.evaluate([this.x]))[0]);
  }

  /** The user's gradient at `x`, if there is one. */
  async suppliedGradient(): Promise<VectorLike | undefined> {
    if (!this.jac) return undefined;
    this.gradients++;
    const gradient = vectorLike(await this.jac(this.x.slice()), "jac's result");
    checkLength(gradient, "jac's result", this.x.length);
    return gradient;
  }

  /** Calls `update`, which writes its step to `out`, until a step is shorter than `tol`. */
  async iterate(
    { maxiter, tol }: { maxiter: number; tol: number },
    update: (out: Float64Array) => Promise<unknown>,
    afterStep?: () => Promise<void>,
  ): Promise<void> {
    const out = new Float64Array(this.x.length);
    while (this.iterations < maxiter) {
      await update(out);
      this.iterations++;
      this.knownLoss = undefined;
      await afterStep?.();
      if (norm(out) < tol) return;
    }
  }
}
