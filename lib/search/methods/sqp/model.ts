import { cholesky } from '../../../linalg/cholesky.js';
import { addScaled, difference, dot, norm, times } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Sample, Value } from '../../protocol.js';
import type { Operator } from './curvature.js';
import type { Derivatives } from './derivatives.js';
import type { Frame } from './frame.js';
import { cheapPositions, inequalitiesOf } from './problem.js';
import type { SqpProblem } from './problem.js';
import { predictedViolation, solveSubproblem } from './subproblem.js';
import type { Linearized } from './subproblem.js';

/** A scaled constraint is about the distance to its boundary, in parameter sizes, but never more than this. */
const FARTHEST = 10;

/** Curvature below this share of the largest is lost in the differences' errors, and would spoil the subproblem. */
const LEAST_CURVATURE = 1e-12;

/**
 * What a step towards the constraints is worth, in steps of the same length downhill. While they are out of reach, they
 * come first. A search with no derivatives needs a gentler penalty, or it cannot move along them.
 */
const PENALTY = { elastic: 1e4, gentle: 10 };

/** Newton's steps on the constraints' quadratics. More would only sharpen a guess. */
const BENDS = 2;

export interface SqpStep {
  d: Float64Array;
  /** For the constraints in the user's units. */
  multipliers: Float64Array;
  /** The sum of those for the scaled constraints. No lower penalty is exact. */
  price: number;
  /** Whether the linearized constraints were out of reach. */
  elastic?: boolean;
  /** By how much the model's loss and its violation fall. */
  lossGain: number;
  violationGain: number;
}

/** A quadratic for the loss and a plane for each constraint, which is scaled by the length of its gradient. */
export class SqpModel {
  readonly frame: Frame;
  readonly gradient: Float64Array;
  readonly #L: Rows;
  /** How steep the loss is. */
  readonly #slope: number;
  readonly #scales: Float64Array;
  readonly #margins: Float64Array;
  readonly #planes: Linearized[];

  constructor(
    { guarded, cheap, tolerance, unscaled }: SqpProblem,
    readonly at: Sample,
    { frame, gradient, jacobian }: Derivatives,
    readonly hessian: Rows,
  ) {
    [this.frame, this.gradient] = [frame, gradient];
    this.#slope = norm(gradient) || 1;
    const floor = LEAST_CURVATURE * Math.max(norm(gradient), ...hessian.map((row, k) => row[k]));
    this.#L = cholesky(frame.n, (i, j) => hessian[i][j] + (i === j ? floor : 0));

    const values = inequalitiesOf(at);
    const firm = new Set(guarded ? cheapPositions(at, { atMostZero: cheap?.(at.x).atMostZero }) : []);
    const own = values.map((value, j) => Math.max(norm(jacobian[j]), value / FARTHEST) || 1);
    const common = unscaled && own.reduce((most, scale, j) => (values[j] > 0 ? Math.max(most, scale) : most), 0);
    this.#scales = own.map((scale) => common || scale);
    // Rounding alone may break a large inequality by more than the tolerance, so those are met with room to spare.
    this.#margins = this.#scales.map((scale, j) =>
      j < (at.atMostZero?.length ?? 0) && !firm.has(j) ? Math.max(0, frame.margin - tolerance / scale) : 0,
    );
    this.#planes = Array.from(this.#scaled(at), (value, j) => ({
      value,
      slopes: jacobian[j].map((slope) => slope / this.#scales[j]),
      firm: firm.has(j),
    }));
  }

  #scaled(sample: Value): Float64Array {
    return inequalitiesOf(sample).map((value, j) => value / this.#scales[j] + this.#margins[j]);
  }

  /** The largest of the scaled constraints at a sample. */
  violation(sample: Value): number {
    return this.#scaled(sample).reduce((most, value) => Math.max(most, value), 0);
  }

  /** The loss, with a penalty for the violation. */
  readonly merit = (value: Value): number => value.f + PENALTY.gentle * this.#slope * this.violation(value);

  #solve(gradient: Float64Array, planes: Linearized[], radius: number): ReturnType<typeof solveSubproblem> {
    return solveSubproblem(
      this.frame,
      { gradient, L: this.#L, penalty: PENALTY.elastic * this.#slope },
      planes,
      radius,
    );
  }

  step(radius: number): SqpStep {
    const { gradient, hessian } = this;
    const { d, multipliers, elastic } = this.#solve(gradient, this.#planes, radius);
    return {
      d,
      elastic,
      multipliers: this.#scales.map((scale, j) => multipliers[j] / scale),
      price: this.#scales.reduce((sum, _, j) => sum + multipliers[j], 0),
      lossGain: -dot(gradient, d) - dot(d, times(hessian, d)) / 2,
      violationGain: this.violation(this.at) - predictedViolation(this.#planes, d),
    };
  }

  /** The subproblem again, with other planes. An answer that differs from `d` by more than its length is no correction. */
  #revised(d: Float64Array, gradient: Float64Array, planes: Linearized[], radius: number): Float64Array {
    const revised = this.#solve(gradient, planes, radius).d;
    return norm(difference(revised, d)) < norm(d) ? revised : d;
  }

  /** A step, bent to follow the constraints as their own Hessians predict them. It costs no evaluation. */
  bent({ d, multipliers }: SqpStep, hessians: readonly Operator[], radius: number): Float64Array {
    for (let bend = 0; bend < BENDS; bend++) {
      // The constraints' curvature passes from the Lagrangian to their planes, and must not count twice.
      const gradient = this.gradient.slice();
      const planes = this.#planes.map(({ value, slopes, firm }, j) => {
        const [turn, scale] = [hessians[j](d), this.#scales[j]];
        addScaled(gradient, -multipliers[j], turn);
        return { value: value - dot(turn, d) / scale / 2, slopes: addScaled(slopes.slice(), 1 / scale, turn), firm };
      });
      d = this.#revised(d, gradient, planes, radius);
    }
    return d;
  }

  /** Fletcher's (1982) second-order correction: the step again, with each plane moved to pass through a trial. */
  corrected(trial: Sample, radius: number): Float64Array {
    const [d, values] = [this.frame.stepTo(trial.x), this.#scaled(trial)];
    const planes = this.#planes.map((plane, j) => ({ ...plane, value: values[j] - dot(plane.slopes, d) }));
    return this.#revised(d, this.gradient, planes, radius);
  }
}
