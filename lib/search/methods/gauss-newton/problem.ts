import { dot } from '../../../linalg/dense.js';
import { ROBUST_LOSSES, robustSum } from '../../../statistics/robust.js';
import type { RobustLoss } from '../../../statistics/robust.js';
import type { Setting } from '../../domain.js';
import { sample } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';

export interface Robust {
  loss: RobustLoss;
  scale: number;
}

/** A least-squares problem. Residuals always come as they are, and the method applies the robust loss itself. */
export interface Problem extends Setting {
  robust?: Robust;
}

/** A sample with residuals, which mean nothing unless `f` is finite. */
export interface Point extends Sample {
  residuals: Float64Array;
}

/** What a fit minimises. */
export const misfit = (residuals: Float64Array, robust?: Robust): number =>
  robust ? robustSum(robust.loss, robust.scale, residuals) : dot(residuals, residuals);

/** A residual's weight in iteratively reweighted least squares. */
export const weightOf = (residual: number, robust?: Robust): number =>
  robust ? ROBUST_LOSSES[robust.loss].weight((residual / robust.scale) ** 2) : 1;

export const isUsable = ({ f }: Sample): boolean => f < Infinity;

export function toPoint({ x, f, residuals = new Float64Array() }: Sample, robust?: Robust): Point {
  const sum = robust && f < Infinity ? misfit(residuals, robust) : f;
  return { x, residuals, f: sum < Infinity ? sum : Infinity };
}

/** One round of evaluations. */
export function* evaluate({ robust }: Problem, points: readonly Float64Array[]): Search<Point[]> {
  return (yield* sample(points)).map((found) => toPoint(found, robust));
}
