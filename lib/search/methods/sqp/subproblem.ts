import { dot, identity, square, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import { quadraticProgram } from '../../../linalg/quadratic-program.js';
import type { HalfSpace, Optimum } from '../../../linalg/quadratic-program.js';
import type { Frame } from './frame.js';

/** A constraint to first order: `value + slopes · d ≤ 0`. A firm one holds at d = 0, and is never relaxed. */
export interface Linearized {
  value: number;
  slopes: Float64Array;
  firm: boolean;
}

/** Of the most that a step could lower the violation, the share that it must (Byrd, Nocedal and Waltz, 2008). */
const REQUIRED_SHARE = 0.1;

/** The curvature that makes a linear program strictly convex, and is too small to move its solution much. */
const REGULARIZATION = 1e-6;

/** The largest violation that the linearizations predict after a step. */
export const predictedViolation = (constraints: readonly Linearized[], d: Float64Array): number =>
  constraints.reduce((most, { value, slopes }) => Math.max(most, value + dot(slopes, d)), 0);

/** The steps that are within both the radius and the bounds. */
function region(frame: Frame, radius: number): HalfSpace[] {
  const [below, above] = [frame.stepTo(frame.domain.lower), frame.stepTo(frame.domain.upper)];
  return [...below.keys()].flatMap((k) => [
    { normal: frame.along(k, 1), limit: Math.min(radius, above[k]) },
    { normal: frame.along(k, -1), limit: Math.min(radius, -below[k]) },
  ]);
}

const relaxedTo = (level: number, constraints: readonly Linearized[]): HalfSpace[] =>
  constraints.map(({ value, slopes, firm }) => ({ normal: slopes, limit: (firm ? 0 : level) - value }));

/** `gradient · d + ½·dᵀ·L·Lᵀ·d`, and what each unit of violation adds to it. */
export interface Merit {
  gradient: Float64Array;
  L: Rows;
  penalty: number;
}

/** The step that lowers a merit most. The fall in the largest violation is one more unknown. */
function elasticStep(
  frame: Frame,
  { gradient, L, penalty }: Merit,
  constraints: readonly Linearized[],
  radius: number,
): Optimum {
  const { n } = frame;
  const violation = predictedViolation(constraints, new Float64Array(n));
  // That unknown is measured so that it is about as large as the others.
  const unit = Math.min(violation / radius, 1);
  const lifted = ({ normal, limit }: HalfSpace, fall: number): HalfSpace => ({
    normal: Float64Array.of(...normal, fall),
    limit,
  });
  const halfSpaces = [
    ...relaxedTo(violation, constraints).map((halfSpace, j) => lifted(halfSpace, constraints[j].firm ? 0 : unit)),
    ...region(frame, radius).map((halfSpace) => lifted(halfSpace, 0)),
    lifted({ normal: new Float64Array(n), limit: violation }, unit),
  ];
  const corner = Math.sqrt((REGULARIZATION * penalty * unit) / radius);
  const factor = square(n + 1, (i, j) => (i < n && j <= i ? L[i][j] : i === j ? corner : 0));
  const optimum = quadraticProgram(factor, Float64Array.of(...gradient, -penalty * unit), halfSpaces);
  return {
    d: vector(n, (k) => optimum?.d[k] ?? 0),
    multipliers: optimum?.multipliers ?? new Float64Array(constraints.length),
  };
}

/** The step that lowers the largest violation most, whatever it does to the loss. */
function normalStep(frame: Frame, constraints: readonly Linearized[], radius: number, violation: number): Optimum {
  const penalty = 1 / Math.min(violation, radius);
  const flat = {
    gradient: new Float64Array(frame.n),
    L: identity(frame.n, Math.sqrt(REGULARIZATION) / radius),
    penalty,
  };
  return { d: elasticStep(frame, flat, constraints, radius).d, multipliers: new Float64Array(constraints.length) };
}

/**
 * The step that minimizes the quadratic under the linearized constraints. If no step in the trust region meets them, it
 * is `elastic`: it minimizes the merit, and goes at least some of the way to feasibility.
 */
export function solveSubproblem(
  frame: Frame,
  merit: Merit,
  constraints: readonly Linearized[],
  radius: number,
): Optimum & { elastic?: boolean } {
  const box = region(frame, radius);
  const solve = (level: number): Optimum | undefined =>
    quadraticProgram(merit.L, merit.gradient, [...relaxedTo(level, constraints), ...box]);
  const exact = solve(0);
  if (exact) return exact;
  const violation = predictedViolation(constraints, new Float64Array(frame.n));
  const normal = normalStep(frame, constraints, radius, violation);
  const level = violation - REQUIRED_SHARE * (violation - predictedViolation(constraints, normal.d));
  const step = elasticStep(frame, merit, constraints, radius);
  return { ...(predictedViolation(constraints, step.d) <= level ? step : (solve(level) ?? normal)), elastic: true };
}
