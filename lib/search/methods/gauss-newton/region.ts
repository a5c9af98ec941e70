import { POOR_RATIO } from './trial.js';
import type { TrialStep } from './trial.js';

/** A step that gains this share of its promise lets the region grow. */
const GOOD_RATIO = 0.7;

/** After a step that multiplies the cost by this, the region shrinks twice as fast. */
const OVERSHOOT = 10;

/** The secant estimate is given up after this many failed steps. The first failure itself improves it. */
const MOST_MISSES = 2;

/**
 * How far the model is trusted, in its scales. As in DFO-LS, a step that fails on an outdated Jacobian says nothing of
 * the curvature. It shortens the next steps only until the Jacobian is taken afresh.
 */
export class TrustRegion {
  #caution = Infinity;
  #misses = 0;

  constructor(public radius: number) {}

  /** The length of the next step, at most. */
  get reach(): number {
    return Math.min(this.radius, this.#caution);
  }

  get needsFreshJacobian(): boolean {
    return this.#misses >= MOST_MISSES;
  }

  /** Learns from a trial that set out from a cost of `before`, with a Jacobian that was or was not `fresh`. */
  resize({ ratio, length, point }: TrialStep, before: number, fresh: boolean): void {
    if (ratio >= GOOD_RATIO) {
      this.radius = Math.max(this.radius, 2 * length);
      this.#caution = Math.max(this.#caution, 2 * length);
    } else if (ratio >= POOR_RATIO) {
      this.radius = Math.max(this.radius / 2, length);
    } else if (fresh) {
      this.radius = length / (point.f > OVERSHOOT * before ? 4 : 2);
    } else {
      this.#caution = length / 2;
      this.#misses++;
    }
  }

  /** Forgets the failures of a Jacobian that has been replaced. */
  forgetFailures(): void {
    [this.#caution, this.#misses] = [Infinity, 0];
  }
}
