import { difference, norm, scaled } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import type { Jacobian } from './jacobian.js';
import { misfit } from './problem.js';
import type { Point, Problem } from './problem.js';
import { trustRegionStep } from './step.js';
import type { LinearModel } from './step.js';

/** A point that the model proposes. */
export interface Proposal {
  x: Float64Array;
  /** The way there, and its length, in the model's scales. */
  move: Float64Array;
  length: number;
  /** By how much the misfit should fall. */
  gain: number;
  /** Whether the model's own minimum lies farther off. */
  limited: boolean;
}

/** A step of this share of the radius has met the trust region's edge. */
const AT_EDGE = 0.9;

/** A direction is left alone unless its effect is this many times its error, and clear of rounding. */
const DOUBT = { error: 2, rounding: 4 * Number.EPSILON };

/** The residuals' linear model round one point, with each coordinate measured in its own scale. */
export class Model {
  readonly scales: Float64Array;
  readonly #linear: LinearModel;

  constructor(
    readonly problem: Problem,
    readonly center: Point,
    readonly jacobian: Jacobian,
    /** A `credulous` model takes the Jacobian to have no error. */
    { curvature = [], credulous = false }: { curvature?: Rows; credulous?: boolean } = {},
  ) {
    const { domain, robust } = problem;
    const { columns } = jacobian;
    const doubt = credulous ? 0 : DOUBT.error;
    const scales = (this.scales = jacobian.scales(center));
    this.#linear = {
      residuals: center.residuals,
      robust,
      curvature: curvature.map((row) => row.map((entry, j) => entry * scales[j])),
      columns: columns.map((column, j) => scaled(column, scales[j])),
      errors: scales.map((scale, j) => scale * (doubt * jacobian.errors[j] + DOUBT.rounding * safeNorm(columns[j]))),
      lower: scales.map((scale, j) => (domain.lower[j] - center.x[j]) / scale),
      upper: scales.map((scale, j) => (domain.upper[j] - center.x[j]) / scale),
    };
  }

  #proposal(move: Float64Array, gain: number, radius: number): Proposal {
    const unscaled = move.map((entry, j) => entry * this.scales[j]);
    const [x, length] = [this.problem.domain.moved(this.center.x, unscaled), norm(move)];
    return { x, move, length, gain, limited: length >= AT_EDGE * radius };
  }

  /** The best point within the radius. */
  step(radius: number): Proposal {
    const { move, gain } = trustRegionStep(this.#linear, radius);
    return this.#proposal(move, gain, radius);
  }

  /** The best point at this distance. Past the model's own minimum it goes straight on, and promises no more. */
  stepOfLength(length: number): Proposal {
    const step = this.step(length);
    return step.limited ? step : this.#proposal(scaled(step.move, length / step.length), step.gain, Infinity);
  }

  /**
   * The best point within the radius, once the model is shifted to pass through `trial`. This second-order correction
   * (Fletcher, 1982) bends a step along a curved valley, as geodesic acceleration does.
   */
  corrected(trial: Point, radius: number): Proposal {
    const { center, jacobian, problem } = this;
    const residuals = difference(trial.residuals, jacobian.times(difference(trial.x, center.x)));
    const { move, gain } = trustRegionStep({ ...this.#linear, residuals }, radius);
    return this.#proposal(move, center.f - misfit(residuals, problem.robust) + gain, radius);
  }
}
