import { difference, norm, range } from '../../../linalg/dense.js';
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
}

/** The residuals' linear model round one point, with each coordinate measured in its own scale. */
export class Model {
  readonly scales: Float64Array;
  readonly #linear: LinearModel;

  constructor(
    readonly problem: Problem,
    readonly center: Point,
    readonly jacobian: Jacobian,
  ) {
    const { domain, robust } = problem;
    const { columns, walls } = jacobian;
    const scales = (this.scales = jacobian.scales(center));
    // Under noise a faint direction is still worth a try, and the trust region limits the harm.
    const doubt = jacobian.isNoisy(center) ? 0 : 2;
    this.#linear = {
      residuals: center.residuals,
      robust,
      columns: range(domain.n).map((j) => columns[j].map((entry) => entry * scales[j])),
      errors: scales.map(
        (scale, j) => scale * (doubt * jacobian.errors[j] + 4 * Number.EPSILON * safeNorm(columns[j])),
      ),
      lower: scales.map((scale, j) => (walls[j] < 0 ? 0 : (domain.lower[j] - center.x[j]) / scale)),
      upper: scales.map((scale, j) => (walls[j] > 0 ? 0 : (domain.upper[j] - center.x[j]) / scale)),
    };
  }

  #proposal(move: Float64Array, gain: number): Proposal {
    const unscaled = move.map((entry, j) => entry * this.scales[j]);
    return { x: this.problem.domain.moved(this.center.x, unscaled), move, length: norm(move), gain };
  }

  /** The best point within the radius. */
  step(radius: number): Proposal {
    const { move, gain } = trustRegionStep(this.#linear, radius);
    return this.#proposal(move, gain);
  }

  /** The same move made longer, of which the model promises no more. */
  extended({ move, gain }: Proposal, factor: number): Proposal {
    return this.#proposal(
      move.map((entry) => factor * entry),
      gain,
    );
  }

  /**
   * The best point within the radius, once the model is shifted to pass through `trial`. This second-order correction
   * (Fletcher, 1982) bends a step along a curved valley, as geodesic acceleration does.
   */
  corrected(trial: Point, radius: number): Proposal {
    const { center, jacobian, problem } = this;
    const residuals = difference(trial.residuals, jacobian.times(difference(trial.x, center.x)));
    const { move, gain } = trustRegionStep({ ...this.#linear, residuals }, radius);
    return this.#proposal(move, center.f - misfit(residuals, problem.robust) + gain);
  }
}
