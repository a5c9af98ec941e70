import type { Value } from './protocol.js';

/** By how much a constraint may be broken at a point that counts as feasible, unless the user says otherwise. */
export const CONSTRAINT_TOLERANCE = 1e-6;

export type Constraints = Pick<Value, 'atMostZero' | 'zero'>;

/** What a method knows of the constraints, besides their values at the points that it pays for. */
export interface Feasibility {
  tolerance: number;
  /** Those that cost nothing to compute. They are the last of each list in a Value. */
  cheap?: (x: Float64Array) => Required<Constraints>;
}

export const isConstrained = ({ atMostZero, zero }: Constraints): boolean =>
  Boolean(atMostZero?.length) || Boolean(zero?.length);

/** How many there are of each kind, for a message. */
export const countsOf = ({
  atMostZero = [],
  zero = [],
}: Partial<Record<keyof Constraints, ArrayLike<number>>>): string =>
  `${atMostZero.length} in atMostZero and ${zero.length} in zero`;

/** The most by which any constraint is broken. One that is NaN is broken without limit. */
export function violationOf({ atMostZero, zero }: Constraints): number {
  let most = 0;
  if (atMostZero) for (const value of atMostZero) most = Math.max(most, value);
  if (zero) for (const value of zero) most = Math.max(most, Math.abs(value));
  return Number.isNaN(most) ? Infinity : most;
}

/** Whether inequalities hold exactly. */
export const holds = (atMostZero: Float64Array | undefined): boolean => violationOf({ atMostZero }) === 0;

export const isFeasible = (value: Value, tolerance: number): boolean =>
  Number.isFinite(value.f) && violationOf(value) <= tolerance;

const ascending = (a: number, b: number): number => Number(a > b) - Number(a < b);

/**
 * Negative if `a` is the better, by Deb's rules (2000): feasible points go by their loss, ahead of the others, which go
 * by their violation. A loss that is not finite comes last.
 */
export function compare(a: Value, b: Value, tolerance: number): number {
  const [finiteA, finiteB] = [Number.isFinite(a.f), Number.isFinite(b.f)];
  if (!finiteA || !finiteB) return Number(finiteB) - Number(finiteA);
  return ascending(Math.max(violationOf(a), tolerance), Math.max(violationOf(b), tolerance)) || ascending(a.f, b.f);
}
