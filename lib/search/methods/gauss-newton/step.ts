import { columnsOf, combinationOf, factorOf, inverseOf, svdOf } from '../../../kernels/factorizations.js';
import { solveUpper } from '../../../linalg/cholesky.js';
import { addScaled, clamp, difference, divided, dot, norm, range, times, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import { mapPaced, pause } from '../../../support/work.js';
import type { Work } from '../../../support/work.js';
import { costOf, weightOf } from './problem.js';
import type { Robust } from './problem.js';

/** The residuals as a linear function of a step, in units in which the trust region is a ball. */
export interface Subproblem {
  residuals: Float64Array;
  columns: Rows;
  /** The length of each column's error. A direction with less effect than its error is left alone. */
  errors: Float64Array;
  /** Rows whose products with the step are squared and added to the cost. */
  curvature: Rows;
  /** The bounds on the step. */
  lower: Float64Array;
  upper: Float64Array;
  robust?: Robust;
}

/** A step this close to the radius is on the boundary. */
const RADIUS_TOLERANCE = 0.01;

/** Newton's method on the damping takes a handful of these. */
const MOST_NEWTON_STEPS = 50;

/** Reweighting stops when a pass adds less than this share to the gain, or after so many passes. */
const REWEIGHTING = { tolerance: 1e-3, passes: 30 };

function* predict({ residuals, columns }: Subproblem, step: Float64Array): Work<Float64Array> {
  return addScaled(yield* combinationOf(columns, step), 1, residuals);
}

/** The error in the effect of a move, if the columns' errors are independent. */
function errorAlong(move: Float64Array, errors: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < move.length; j++) squares += (move[j] * errors[j]) ** 2;
  return Math.sqrt(squares);
}

/** The s that minimises ‖A·s + b‖, if every direction is clear of the errors. It costs a small part of an SVD. */
function* fullStep(columns: Rows, errors: Float64Array, b: Float64Array): Work<Float64Array | undefined> {
  const n = columns.length;
  const augmented = (yield* factorOf([...columns, b])).slice(0, n);
  const R = augmented.map((row) => row.subarray(0, n));
  // The Frobenius norm of the errors times R's inverse bounds their share of any singular value.
  const doubt = norm(Float64Array.from(yield* inverseOf(R), (move) => errorAlong(move, errors)));
  if (!(doubt < 1)) return undefined;
  const right = vector(n, (i) => -augmented[i][n]);
  return solveUpper(yield* columnsOf(R), right);
}

/**
 * The s that minimises ‖A·s + b‖ within the radius: Levenberg's damped step, with the damping from Newton's method on
 * 1/‖s‖ (Moré, "The Levenberg-Marquardt Algorithm: Implementation and Theory", 1978).
 */
function* withinBall(columns: Rows, errors: Float64Array, b: Float64Array, radius: number): Work<Float64Array> {
  const full = yield* fullStep(columns, errors, b);
  if (full && norm(full) <= radius) return full;
  const { values, vectors } = yield* svdOf(columns);
  const gradient = times(columns, b);
  const seen = range(values.length).filter((k) => values[k] > errorAlong(vectors[k], errors));
  yield* pause(columns.length ** 2);
  const squares = vector(seen.length, (k) => values[seen[k]] ** 2);
  const slopes = vector(seen.length, (k) => dot(vectors[seen[k]], gradient));
  let [damping, along] = [0, slopes];
  for (let pass = 0; pass < MOST_NEWTON_STEPS; pass++) {
    along = slopes.map((slope, k) => -slope / (squares[k] + damping));
    const length = safeNorm(along);
    if (length <= radius * (1 + RADIUS_TOLERANCE)) break;
    damping +=
      (length / radius - 1) / along.reduce((sum, entry, k) => sum + (entry / length) ** 2 / (squares[k] + damping), 0);
  }
  return seen.reduce<Float64Array>(
    (sum, k, i) => addScaled(sum, along[i], vectors[k]),
    new Float64Array(columns.length),
  );
}

/** The same problem with a row for each column, and residuals of length 1, so that nothing overflows. */
function* reduced(model: Subproblem): Work<Subproblem> {
  const size = safeNorm(model.residuals) || 1;
  const { columns, residuals, curvature } = model;
  const n = columns.length;
  const stack = (top: Float64Array, j: number): Float64Array => {
    if (curvature.length === 0) return top;
    const column = new Float64Array(top.length + curvature.length);
    column.set(top);
    if (j < n) curvature.forEach((row, k) => (column[top.length + k] = row[j]));
    return column;
  };
  const R = yield* factorOf(yield* mapPaced([...columns, residuals], residuals.length, stack));
  const all = (yield* columnsOf(R.slice(0, n))).map((column) => divided(column, size));
  return { ...model, columns: all.slice(0, n), residuals: all[n], errors: divided(model.errors, size) };
}

/** Within the bounds too, by an active set that only grows: a coordinate that meets a bound stays on it. */
function* withinBox(full: Subproblem, radius: number): Work<Float64Array> {
  const model = yield* reduced(full);
  const { columns, residuals, errors, lower, upper } = model;
  const gradient = times(columns, residuals);
  let step: Float64Array = new Float64Array(columns.length);
  let free = range(columns.length).filter((j) => (gradient[j] > 0 ? lower[j] < 0 : upper[j] > 0));
  while (free.length > 0) {
    const target = step.slice();
    for (const j of free) target[j] = 0;
    const spare = radius ** 2 - dot(target, target);
    if (!(spare > 0)) break;
    const freeErrors = vector(free.length, (k) => errors[free[k]]);
    const moves = yield* withinBall(
      free.map((j) => columns[j]),
      freeErrors,
      yield* predict(model, target),
      Math.sqrt(spare),
    );
    free.forEach((j, k) => (target[j] = moves[k]));

    const projected = target.map((entry, j) => clamp(entry, lower[j], upper[j]));
    const crossing = free.filter((j) => projected[j] !== target[j]);
    if (crossing.length === 0) return target;
    // Projecting settles many coordinates at once, but only stopping at the first bound is sure to descend.
    const shares = crossing.map((j) => (projected[j] - step[j]) / (target[j] - step[j]));
    const share = Math.min(...shares);
    const stopped = addScaled(step.slice(), share, difference(target, step));
    const projects = norm(yield* predict(model, projected)) < norm(yield* predict(model, stopped));
    const held = crossing.filter((_, k) => projects || !(shares[k] > share));
    step = projects ? projected : stopped;
    for (const j of held) step[j] = projected[j];
    free = free.filter((j) => !held.includes(j));
  }
  return step;
}

export interface ModelStep {
  move: Float64Array;
  /** By how much the model's cost falls. */
  gain: number;
}

/**
 * The step that minimises the model's cost within the radius and the bounds. A robust cost takes iteratively
 * reweighted least squares (Holland and Welsch, 1977), which on the model costs no evaluations.
 */
export function* trustRegionStep(model: Subproblem, radius: number): Work<ModelStep> {
  const { residuals, columns, robust } = model;
  const bending = (move: Float64Array): number => norm(times(model.curvature, move)) ** 2;
  if (!robust) {
    const move = yield* withinBox(model, radius);
    const change = yield* combinationOf(columns, move);
    return { move, gain: -2 * dot(residuals, change) - dot(change, change) - bending(move) };
  }
  const before = costOf(residuals, robust);
  let step: ModelStep = { move: new Float64Array(columns.length), gain: 0 };
  for (let pass = 0; pass < REWEIGHTING.passes; pass++) {
    const roots = (yield* predict(model, step.move)).map((residual) => Math.sqrt(weightOf(residual, robust)));
    const weighted = (entries: Float64Array): Float64Array => entries.map((entry, i) => entry * roots[i]);
    const errors = model.errors.map((error) => (error * norm(roots)) / Math.sqrt(roots.length));
    const move = yield* withinBox(
      { ...model, residuals: weighted(residuals), columns: yield* mapPaced(columns, roots.length, weighted), errors },
      radius,
    );
    const gain = before - costOf(yield* predict(model, move), robust) - bending(move);
    const settled = gain - step.gain <= REWEIGHTING.tolerance * gain;
    step = { move, gain };
    if (settled) break;
  }
  return step;
}
