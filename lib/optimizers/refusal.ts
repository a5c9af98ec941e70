// Why the kernels refused a step.
import { outOfRange } from '../arguments/errors.js';
import type { Vector, VectorLike } from '../arguments/vectors.js';
import type { Stepper } from '../kernels/stepper.js';

/** A step that would have left an infinity in θ, in the moments or in the returned step. */
export class StepOverflow extends RangeError {
  constructor({ settings, at, t }: Stepper) {
    const penalties = Object.entries({ l2Penalty: settings[at.l2], weightDecay: settings[at.weightDecay] });
    const factors = [['alpha', settings[at.alpha]] as const, ...penalties.filter(([, value]) => value > 0)];
    const given = factors.map(([name, value]) => `${name} ${value}`).join(' and ');
    const advice = factors.length > 1 ? 'learning rate or penalty' : 'learning rate';
    super(`step ${t + 1} overflows with ${given}, and was not taken: use a smaller ${advice}`);
  }
}

/** The error for a refused step on `gradient`, which was `given` before it took θ's precision. */
export function refusedStep(
  stepper: Stepper,
  gradient: Vector,
  name: string,
  given: VectorLike = gradient,
): RangeError {
  const limit = stepper.gradientLimit;
  const at = gradient.findIndex((entry) => !(Math.abs(entry) <= limit));
  if (at < 0) return new StepOverflow(stepper);
  const wanted = Number.isFinite(given[at])
    ? `at most ${limit.toPrecision(2)} in size, or the step overflows`
    : 'finite';
  return outOfRange(`${name}[${at}]`, wanted, given[at]);
}
