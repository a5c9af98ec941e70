import { addScaled, combination, difference, dot, norm, scaled, times } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { mapPaced } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import type { Jacobian } from './jacobian.js';
import { weightOf } from './problem.js';
import type { ResidualSample, Robust } from './problem.js';
import type { TrialStep } from './trial.js';

/** While the cost falls by more than this share, Gauss-Newton does well alone (Fletcher and Xu, 1987). */
const FAST_PROGRESS = 0.2;

/** The ratio of gain to promise when the cost has a fifth of the model's curvature. */
const TOO_STIFF = 1.8;

/**
 * The part of the Hessian that Gauss-Newton leaves out, Σ rᵢ·∇²rᵢ, without which steps zigzag where residuals stay large.
 * It is learnt from successive Jacobians, with the secant and the sizing of NL2SOL (Dennis, Gay and Welsch, 1981), by
 * the BFGS formula, which keeps only what is positive.
 */
export class SecondOrderTerm {
  /** The estimate is the sum of their outer products. */
  rows: Rows = [];
  #last: { center: ResidualSample; columns: Rows; errors: Float64Array } | undefined;

  /** Drops an estimate that a step has shown to be far too large. */
  judge({ ratio }: TrialStep): void {
    if (ratio > TOO_STIFF) this.rows = [];
  }

  /** Takes in a Jacobian that is fresh at `center`. */
  *learn(center: ResidualSample, { columns, errors }: Jacobian, robust?: Robust): Work<void> {
    const last = this.#last;
    const rows = center.residuals.length;
    this.#last = {
      center,
      columns: yield* mapPaced(columns, rows, (column) => column.slice()),
      errors: errors.slice(),
    };
    if (!last || last.center.x === center.x) return;
    if (center.f < (1 - FAST_PROGRESS) * last.center.f) {
      this.rows = [];
      return;
    }
    const pulls = center.residuals.map((residual) => residual * weightOf(residual, robust));
    const move = difference(center.x, last.center.x);
    const change = Float64Array.from(
      yield* mapPaced(columns, rows, (column, j) => dot(column, pulls) - dot(last.columns[j], pulls)),
    );
    const bend = dot(move, change);
    const doubt = norm(pulls) * move.reduce((sum, entry, j) => sum + Math.abs(entry) * (errors[j] + last.errors[j]), 0);
    const visible = Math.abs(bend) > doubt;

    const along = times(this.rows, move);
    const believed = dot(along, along);
    if (believed > (visible ? 0 : doubt)) {
      const image = combination(this.rows, scaled(along, 1 / believed));
      const sizing = Math.sqrt(Math.min(1, Math.max(Math.abs(bend), doubt) / believed));
      this.rows = this.rows.map((row, k) => scaled(addScaled(row, -along[k], image), sizing));
    }
    if (visible && bend > 0) this.rows = [scaled(change, 1 / Math.sqrt(bend)), ...this.rows].slice(0, 2 * move.length);
  }
}
