import { dot } from '../../../linalg/dense.js';
import type { Setting } from '../../domain.js';
import { sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';

/** A loss that takes the place of the squares. */
export interface Robust {
  cost(residuals: Float64Array): number;
  /** A residual's weight in iteratively reweighted least squares. */
  weight(residual: number): number;
}

/** A least-squares problem. Residuals always come as they are, and the method applies the robust loss itself. */
export interface ResidualSetting extends Setting {
  robust?: Robust;
}

/** A sample with residuals, which mean nothing unless `f` is finite. */
export interface ResidualSample extends Sample {
  residuals: Float64Array;
}

/** What a fit minimises. */
export const costOf = (residuals: Float64Array, robust?: Robust): number =>
  robust?.cost(residuals) ?? dot(residuals, residuals);

export const weightOf = (residual: number, robust?: Robust): number => robust?.weight(residual) ?? 1;

export const isUsable = ({ f }: Sample): boolean => f < Infinity;

export function toPoint({ x, f, residuals = new Float64Array(), extra }: Sample, robust?: Robust): ResidualSample {
  const sum = robust && f < Infinity ? costOf(residuals, robust) : f;
  return { x, residuals, f: sum < Infinity ? sum : Infinity, extra };
}

/** One round of evaluations. */
export function* evaluate({ robust }: { robust?: Robust }, points: readonly Float64Array[]): Search<ResidualSample[]> {
  return (yield* sample(points)).map((found) => toPoint(found, robust));
}
