import { difference, norm, scaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { mapPaced } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import type { Jacobian } from './jacobian.js';
import { costOf } from './problem.js';
import type { ResidualSample, ResidualSetting } from './problem.js';
import { trustRegionStep } from './step.js';
import type { Subproblem } from './step.js';

/** A point that the model proposes. */
export interface Proposal {
  x: Float64Array;
  /** The way there, and its length, in the model's scales. */
  move: Float64Array;
  length: number;
  /** By how much the cost should fall. */
  gain: number;
  /** Whether the model's own minimum lies farther off. */
  limited: boolean;
}

/** A step of this share of the radius has met the trust region's edge. */
const AT_EDGE = 0.9;

/** A direction is left alone unless its effect is this many times its error, and clear of rounding. */
const DOUBT = { error: 2, rounding: 4 * Number.EPSILON };

/** The residuals' linear model round one point, with each coordinate measured in its own scale. */
export class ResidualModel {
  private constructor(
    readonly problem: ResidualSetting,
    readonly center: ResidualSample,
    readonly jacobian: Jacobian,
    readonly scales: Float64Array,
    readonly linear: Subproblem,
  ) {}

  static *of(
    problem: ResidualSetting,
    center: ResidualSample,
    jacobian: Jacobian,
    /** With `ignoresErrors` the Jacobian is taken to be exact. */
    { curvature = [], ignoresErrors = false }: { curvature?: Rows; ignoresErrors?: boolean } = {},
  ): Work<ResidualModel> {
    const { domain, robust } = problem;
    const { columns, lengths, errors } = jacobian;
    const { x, residuals } = center;
    const doubt = ignoresErrors ? 0 : DOUBT.error;
    const scales = jacobian.scales(center);
    return new ResidualModel(problem, center, jacobian, scales, {
      residuals,
      robust,
      curvature: curvature.map((row) => row.map((entry, j) => entry * scales[j])),
      columns: yield* mapPaced(columns, residuals.length, (column, j) => scaled(column, scales[j])),
      errors: scales.map((scale, j) => scale * (doubt * errors[j] + DOUBT.rounding * lengths[j])),
      lower: scales.map((scale, j) => (domain.lower[j] - x[j]) / scale),
      upper: scales.map((scale, j) => (domain.upper[j] - x[j]) / scale),
    });
  }

  #proposal(move: Float64Array, gain: number, radius: number): Proposal {
    const unscaled = move.map((entry, j) => entry * this.scales[j]);
    const [x, length] = [this.problem.domain.moved(this.center.x, unscaled), norm(move)];
    return { x, move, length, gain, limited: length >= AT_EDGE * radius };
  }

  /** The best point within the radius. */
  *step(radius: number): Work<Proposal> {
    const { move, gain } = yield* trustRegionStep(this.linear, radius);
    return this.#proposal(move, gain, radius);
  }

  /** The best point at this distance. Past the model's own minimum it goes straight on, and promises no more. */
  *stepOfLength(length: number): Work<Proposal> {
    const step = yield* this.step(length);
    return step.limited ? step : this.#proposal(scaled(step.move, length / step.length), step.gain, Infinity);
  }

  /**
   * The best point within the radius, once the model is shifted to pass through `trial`. This second-order correction
   * (Fletcher, 1982) bends a step along a curved valley, as geodesic acceleration does.
   */
  *corrected(trial: ResidualSample, radius: number): Work<Proposal> {
    const { center, jacobian, problem } = this;
    const residuals = difference(trial.residuals, yield* jacobian.times(difference(trial.x, center.x)));
    const { move, gain } = yield* trustRegionStep({ ...this.linear, residuals }, radius);
    return this.#proposal(move, center.f - costOf(residuals, problem.robust) + gain, radius);
  }
}
