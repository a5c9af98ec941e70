/** Counts the work done since the loss last fell by enough to matter. */
export class Patience {
  #mark = Infinity;
  #then = 0;

  /** The work since the last such fall, given the loss now, the fall that matters, and all the work so far. */
  waited(f: number, matters: number, work: number): number {
    if (this.#mark - f > matters) [this.#mark, this.#then] = [f, work];
    return work - this.#then;
  }
}

/** Enough steps for a quasi-Newton method to learn its Hessian anew. */
export const stepsToLearn = (n: number): number => Math.min(20 + 2 * n, 2000);
