import type { Vector } from '../../arguments/vectors.js';
import type { Expects, Outcome } from '../../evaluators/outcome.js';
import type { Constraints } from '../feasibility.js';
import type { Value } from '../protocol.js';

/**
 * How one of the public calls reads the user's functions. Points and derivatives are in the user's values. The journal
 * keeps what the functions returned, unread.
 */
export interface Objective {
  expects: Expects;
  /** -1 if the user maximizes. */
  sign: 1 | -1;
  assess(outcome: Outcome, point: () => Vector): Value;
  /** The constraints that cost no evaluation, which `assess` puts last in each list. */
  cheap?: (point: Vector) => Required<Constraints>;
  derivative?: {
    /** Calls the user's function, which may write into the point, and checks and copies its result. */
    compute(point: Vector): Promise<Float64Array>;
    /** The derivative of what `assess` returns, from what `compute` did. */
    assess(computed: Float64Array): Float64Array;
  };
}
