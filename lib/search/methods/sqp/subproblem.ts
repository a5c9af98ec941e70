import { dot, square, vector } from '../../../linalg/dense.js';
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

/** Of the most that a step could lower the violation, the share that it must. The rest is room to lower the loss. */
const REQUIRED_SHARE = 0.9;

/** The curvature that makes a linear program strictly convex, and is too small to move its solution much. */
const REGULARIZATION = 1e-6;

export const identity = (n: number, diagonal = 1): Rows => square(n, (i, j) => (i === j ? diagonal : 0));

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

/** The normal step, which lowers the largest violation most. That gain is one more unknown of a linear program. */
function normalStep(frame: Frame, constraints: readonly Linearized[], radius: number, violation: number): Float64Array {
  const { n } = frame;
  const unit = Math.min(violation, radius);
  const lifted = ({ normal, limit }: HalfSpace, gain: number): HalfSpace => ({
    normal: vector(n + 1, (k) => (k < n ? normal[k] * radius : gain)),
    limit,
  });
  const halfSpaces = [
    ...relaxedTo(violation, constraints).map((halfSpace, j) => lifted(halfSpace, constraints[j].firm ? 0 : unit)),
    ...region(frame, radius).map((halfSpace) => lifted(halfSpace, 0)),
    lifted({ normal: new Float64Array(n), limit: violation }, unit),
  ];
  const slopes = vector(n + 1, (k) => (k < n ? 0 : -1));
  const optimum = quadraticProgram(identity(n + 1, Math.sqrt(REGULARIZATION)), slopes, halfSpaces);
  return vector(n, (k) => radius * (optimum?.d[k] ?? 0));
}

/**
 * The step that minimizes a quadratic, whose Hessian is L·Lᵀ, under the linearized constraints. If no step in the trust
 * region meets them, they are relaxed to what the normal step shows to be within reach (Byrd, 1987; Omojokun, 1989).
 */
export function solveSubproblem(
  frame: Frame,
  { gradient, L }: { gradient: Float64Array; L: Rows },
  constraints: readonly Linearized[],
  radius: number,
): Optimum {
  const box = region(frame, radius);
  const solve = (level: number): Optimum | undefined =>
    quadraticProgram(L, gradient, [...relaxedTo(level, constraints), ...box]);
  const exact = solve(0);
  if (exact) return exact;
  const violation = predictedViolation(constraints, new Float64Array(frame.n));
  const d = normalStep(frame, constraints, radius, violation);
  const level = violation - REQUIRED_SHARE * (violation - predictedViolation(constraints, d));
  return solve(level) ?? { d, multipliers: new Float64Array(constraints.length) };
}
