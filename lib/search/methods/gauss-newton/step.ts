import { solveLower, solveUpper } from '../../../linalg/cholesky.js';
import {
  addScaled,
  clamp,
  combination,
  difference,
  dot,
  norm,
  range,
  square,
  times,
  unit,
  vector,
} from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { safeNorm, triangularFactor } from '../../../linalg/qr.js';
import { svd } from '../../../linalg/svd.js';
import { misfit, weightOf } from './problem.js';
import type { Robust } from './problem.js';

/** The residuals as a linear function of a step, in units in which the trust region is a ball. */
export interface LinearModel {
  residuals: Float64Array;
  columns: Rows;
  /** The length of each column's error. A direction with less effect than its error is left alone. */
  errors: Float64Array;
  /** Rows whose products with the step are squared and added to the misfit. */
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

const predict = ({ residuals, columns }: LinearModel, step: Float64Array): Float64Array =>
  addScaled(combination(columns, step), 1, residuals);

/** The s that minimises ‖A·s + b‖, if every direction is clear of the errors. It costs a small part of an SVD. */
function fullStep(columns: Rows, errors: Float64Array, b: Float64Array): Float64Array | undefined {
  const n = columns.length;
  const R = triangularFactor([...columns, b]);
  const L = square(n, (i, j) => R[j][i]);
  // The Frobenius norm of the errors times R's inverse bounds their share of any singular value.
  const doubt = norm(vector(n, (j) => norm(solveLower(L, unit(n, j, errors[j])))));
  return doubt < 1
    ? solveUpper(
        L,
        vector(n, (i) => -R[i][n]),
      )
    : undefined;
}

/**
 * The s that minimises ‖A·s + b‖ within the radius: Levenberg's damped step, with the damping from Newton's method on
 * 1/‖s‖ (Moré, "The Levenberg-Marquardt Algorithm: Implementation and Theory", 1978).
 */
function withinBall(columns: Rows, errors: Float64Array, b: Float64Array, radius: number): Float64Array {
  const full = fullStep(columns, errors, b);
  if (full && norm(full) <= radius) return full;
  const { values, vectors } = svd(columns);
  const gradient = times(columns, b);
  const seen = range(values.length).filter((k) => values[k] > norm(vectors[k].map((entry, j) => entry * errors[j])));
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
function reduced(model: LinearModel): LinearModel {
  const size = safeNorm(model.residuals) || 1;
  const { columns, residuals, curvature } = model;
  const stacked = [...columns, residuals].map((top, j) => {
    const column = new Float64Array(top.length + curvature.length);
    column.set(top);
    if (j < columns.length) curvature.forEach((row, k) => (column[top.length + k] = row[j]));
    return column;
  });
  const R = triangularFactor(stacked);
  const column = (j: number): Float64Array => vector(R.length - 1, (i) => R[i][j] / size);
  const errors = model.errors.map((error) => error / size);
  return { ...model, columns: range(R.length - 1).map(column), residuals: column(R.length - 1), errors };
}

/** Within the bounds too, by an active set that only grows: a coordinate that meets a bound stays on it. */
function withinBox(full: LinearModel, radius: number): Float64Array {
  const model = reduced(full);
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
    const moves = withinBall(
      free.map((j) => columns[j]),
      freeErrors,
      predict(model, target),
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
    const projects = norm(predict(model, projected)) < norm(predict(model, stopped));
    const held = crossing.filter((_, k) => projects || !(shares[k] > share));
    step = projects ? projected : stopped;
    for (const j of held) step[j] = projected[j];
    free = free.filter((j) => !held.includes(j));
  }
  return step;
}

export interface Step {
  move: Float64Array;
  /** By how much the model's misfit falls. */
  gain: number;
}

/**
 * The step that minimises the model's misfit within the radius and the bounds. A robust misfit takes iteratively
 * reweighted least squares (Holland and Welsch, 1977), which on the model costs no evaluations.
 */
export function trustRegionStep(model: LinearModel, radius: number): Step {
  const { residuals, columns, robust } = model;
  const bending = (move: Float64Array): number => norm(times(model.curvature, move)) ** 2;
  if (!robust) {
    const move = withinBox(model, radius);
    const change = combination(columns, move);
    return { move, gain: -2 * dot(residuals, change) - dot(change, change) - bending(move) };
  }
  const before = misfit(residuals, robust);
  let step: Step = { move: new Float64Array(columns.length), gain: 0 };
  for (let pass = 0; pass < REWEIGHTING.passes; pass++) {
    const roots = predict(model, step.move).map((residual) => Math.sqrt(weightOf(residual, robust)));
    const weighted = (entries: Float64Array): Float64Array => entries.map((entry, i) => entry * roots[i]);
    const errors = model.errors.map((error) => (error * norm(roots)) / Math.sqrt(roots.length));
    const move = withinBox(
      { ...model, residuals: weighted(residuals), columns: columns.map(weighted), errors },
      radius,
    );
    const gain = before - misfit(predict(model, move), robust) - bending(move);
    const settled = gain - step.gain <= REWEIGHTING.tolerance * gain;
    step = { move, gain };
    if (settled) break;
  }
  return step;
}
