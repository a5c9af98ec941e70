import { range } from '../../../linalg/dense.js';
import type { Setting } from '../../domain.js';
import type { Constraints, Feasibility } from '../../feasibility.js';
import type { Value } from '../../protocol.js';

export interface SqpSetting extends Setting, Feasibility {
  /** The reach of central differences, relative to the parameters' sizes. Without it, they are forward and fine. */
  stencil?: number;
  /** Weighs the constraints as the user gave them, which is how the least infeasible point is defined. */
  unscaled?: boolean;
}

export interface SqpProblem extends SqpSetting {
  /** Whether the cheap inequalities hold at the start, and so must at every point that is evaluated. */
  guarded: boolean;
}

/** Every constraint as an inequality. An equality makes two. */
export function inequalitiesOf({ atMostZero, zero }: Constraints): Float64Array {
  return Float64Array.from([...(atMostZero ?? []), ...[...(zero ?? [])].flatMap((value) => [value, -value])]);
}

/** Where the cheap constraints are among a value's inequalities. */
export function cheapPositions(value: Value, cheap: Constraints = {}): number[] {
  const last = (count: number, end: number): number[] => range(count).map((j) => end - count + j);
  return [
    ...last(cheap.atMostZero?.length ?? 0, value.atMostZero?.length ?? 0),
    ...last(2 * (cheap.zero?.length ?? 0), inequalitiesOf(value).length),
  ];
}
