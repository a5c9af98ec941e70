// The chance of a statistic at least so large.
import { cephes } from './cephes.js';

/** Cephes throws where a result underflows. */
function orZero(tail: () => number): number {
  try {
    return tail();
  } catch {
    return 0;
  }
}

export const chiSquareTail = (statistic: number, dof: number): number =>
  statistic > 0 ? orZero(() => cephes().chdtrc(dof, statistic)) : 1;

/** By the F distribution, whose two degrees of freedom these are. */
export const fisherTail = (statistic: number, dof: number, residualDof: number): number =>
  statistic > 0
    ? orZero(() => cephes().incbet(residualDof / 2, dof / 2, 1 / (1 + (dof * statistic) / residualDof)))
    : 1;
