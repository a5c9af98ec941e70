import type { Vector } from '../arguments/vectors.js';
import { toConstraints } from '../evaluators/outcome.js';
import type { Constrained } from '../evaluators/outcome.js';
import { countsOf, isConstrained } from '../search/feasibility.js';
import type { Constraints } from '../search/feasibility.js';
import type { Value } from '../search/protocol.js';
import type { Objective } from '../search/run/objective.js';
import type { Space } from '../search/space/space.js';
import type { MinimizeMethod } from './types.js';

type Lists = Required<Constraints>;

interface LossOptions {
  method?: MinimizeMethod;
  maximize?: boolean;
  gradient?: (point: unknown) => unknown;
  constraints?: (point: unknown) => unknown;
}

const NONE: Lists = { atMostZero: new Float64Array(), zero: new Float64Array() };

export const cannotTakeConstraints = (method: MinimizeMethod): TypeError =>
  new TypeError(`method '${method}' cannot take constraints: use method 'auto'`);

/** A check that `source` gives as many constraints at every point as at the first. */
function steady(source: string): (lists: Lists) => Lists {
  let first: Lists | undefined;
  return (lists) => {
    first ??= lists;
    if (lists.atMostZero.length === first.atMostZero.length && lists.zero.length === first.zero.length) return lists;
    throw new RangeError(
      `${source} must give as many constraints each time: it gave ${countsOf(first)}, then ${countsOf(lists)}`,
    );
  };
}

/** A loss that is one number, with its gradient and its constraints. */
export function lossObjective(
  { method = 'auto', maximize, gradient, constraints }: LossOptions,
  space: Space,
): Objective {
  const sign = maximize ? -1 : 1;
  const [checkOwn, checkCheap] = [steady('the loss'), steady('constraints')];
  const cheap =
    constraints &&
    ((point: Vector) => checkCheap(toConstraints(constraints(space.argument(point)), 'the result of constraints')));

  function assess(outcome: number | Constrained, point: () => Vector): Value {
    const f = sign * (typeof outcome === 'number' ? outcome : outcome.fun);
    // A simulation that failed need not say how its constraints stand.
    if (!Number.isFinite(f)) return { f };
    const own = checkOwn(typeof outcome === 'number' ? NONE : outcome);
    if (!cheap && !isConstrained(own)) return { f };
    if (method !== 'auto' && method !== 'bayesian') throw cannotTakeConstraints(method);
    const { atMostZero, zero } = cheap?.(point()) ?? NONE;
    return {
      f,
      atMostZero: Float64Array.from([...own.atMostZero, ...atMostZero]),
      zero: Float64Array.from([...own.zero, ...zero]),
    };
  }

  return {
    expects: 'loss',
    sign,
    assess,
    cheap,
    derivative: gradient && {
      async compute(point) {
        const { length } = point;
        return space.slopes(await gradient(space.argument(point)), "the gradient's result", length);
      },
      assess: (slopes) => (maximize ? slopes.map((slope) => -slope) : slopes),
    },
  };
}
