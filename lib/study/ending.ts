import { toOutcome } from '../evaluators/outcome.js';
import type { Constrained } from '../evaluators/outcome.js';
import { countsOf } from '../search/feasibility.js';
import type { Ending } from './format.js';

/** Checks and copies a trial's result. A loss that is not finite is a failure. */
export function toEnding(result: unknown, cause?: string): Ending {
  const outcome = toOutcome(result, 'loss', 'result') as number | Constrained;
  const { fun, atMostZero, zero, extra } = typeof outcome === 'number' ? outcomeOf({ fun: outcome }) : outcome;
  const kept = extra !== undefined && { extra };
  if (!Number.isFinite(fun)) return { cause: cause || `the loss is ${fun}`, ...kept };
  return {
    fun,
    ...(atMostZero.length > 0 && { atMostZero: Array.from(atMostZero) }),
    ...(zero.length > 0 && { zero: Array.from(zero) }),
    ...kept,
  };
}

/** The inverse, in which the loss of a failure is NaN. */
export function outcomeOf({ fun = NaN, atMostZero = [], zero = [], extra }: Ending): Constrained {
  return { fun, atMostZero: Float64Array.from(atMostZero), zero: Float64Array.from(zero), extra };
}

/** Throws unless every loss comes with as many constraints as the first. */
export function checkConstraintCounts(earlier: readonly Ending[], endings: readonly Ending[]): void {
  const isDone = ({ fun }: Ending): boolean => fun !== undefined;
  const done = endings.filter(isDone);
  const first = countsOf(earlier.find(isDone) ?? done.at(0) ?? {});
  const odd = done.map(countsOf).find((counts) => counts !== first);
  if (odd)
    throw new RangeError(`every result must have as many constraints: the first had ${first}, and this has ${odd}`);
}
