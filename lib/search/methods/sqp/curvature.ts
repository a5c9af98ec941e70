import { addScaled, difference, dot, identity, norm, times } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Derivatives } from './derivatives.js';

/** A step, and how the gradients of the loss and of each inequality changed over it. */
interface Secant {
  s: Float64Array;
  ofLoss: Float64Array;
  ofConstraints: Rows;
}

/** A matrix, by its products. */
export type Operator = (d: Float64Array) => Float64Array;

/** Powell's (1978) damping: one update keeps at least this share of the curvature along its step. */
const DAMPING = 0.2;

/** Each constraint's own Hessian is built from this many steps. The Lagrangian's has two more for each parameter. */
const MEMORY = 10;

/** The rank-one update divides by a cosine, and is skipped where that is smaller than this. */
const LEAST_COSINE = 0.01;

/** The damped BFGS update for a step `s` over which the gradient changed by `y`. */
function update(B: Rows, s: Float64Array, y: Float64Array): void {
  const Bs = times(B, s);
  const [modelled, measured] = [dot(s, Bs), dot(s, y)];
  if (!(modelled > 0)) return;
  const share = measured >= DAMPING * modelled ? 1 : ((1 - DAMPING) * modelled) / (modelled - measured);
  const r = y.map((entry, k) => share * entry + (1 - share) * Bs[k]);
  const sr = dot(s, r);
  B.forEach((row, k) => addScaled(addScaled(row, r[k] / sr, r), -Bs[k] / modelled, Bs));
}

/**
 * Second derivatives, from the gradients at past iterates. Each secant is relative to the parameters' sizes where it was
 * taken, so that what it says of a power law still holds when they have grown a hundredfold.
 */
export class QuasiNewtonHessians {
  readonly #secants: Secant[] = [];
  #last?: Derivatives;

  learn(after: Derivatives): void {
    const before = this.#last;
    this.#last = after;
    if (!before) return;
    // Brings both frames to their geometric mean.
    const growth = after.frame.sizes.map((size, k) => Math.sqrt(size / before.frame.sizes[k]));
    const change = (from: Float64Array, to: Float64Array): Float64Array =>
      growth.map((factor, k) => to[k] / factor - from[k] * factor);
    this.#secants.push({
      s: before.frame.stepTo(after.frame.x).map((entry, k) => entry / growth[k]),
      ofLoss: change(before.gradient, after.gradient),
      ofConstraints: after.jacobian.map((row, j) => change(before.jacobian[j], row)),
    });
    if (this.#secants.length > MEMORY + 2 * after.frame.n) this.#secants.shift();
  }

  /** By BFGS. It is built afresh each time, so that the poor multipliers of early iterations leave no trace in it. */
  ofLagrangian(gradient: Float64Array, multipliers: Float64Array): Rows {
    const pairs = this.#secants.map(({ s, ofLoss, ofConstraints }) => ({
      s,
      y: ofConstraints.reduce((sum, row, j) => addScaled(sum, multipliers[j], row), ofLoss.slice()),
    }));
    const latest = pairs.findLast(({ s, y }) => dot(s, y) > 0);
    const B = identity(
      gradient.length,
      latest ? dot(latest.s, latest.y) / dot(latest.s, latest.s) : norm(gradient) || 1,
    );
    for (const { s, y } of pairs) update(B, s, y);
    return B;
  }

  /** By symmetric rank-one updates from 0, which need no convexity and are exact for a quadratic. */
  ofConstraint(j: number): Operator {
    const terms: { r: Float64Array; weight: number }[] = [];
    const product: Operator = (d) =>
      terms.reduce<Float64Array>(
        (sum, { r, weight }) => addScaled(sum, weight * dot(r, d), r),
        new Float64Array(d.length),
      );
    for (const { s, ofConstraints } of this.#secants.slice(-MEMORY)) {
      const r = difference(ofConstraints[j], product(s));
      if (Math.abs(dot(r, s)) > LEAST_COSINE * norm(r) * norm(s)) terms.push({ r, weight: 1 / dot(r, s) });
    }
    return product;
  }
}
