// Under NODE_DEBUG=madam, each phase of a search prints what it cost and what it gained as it ends.
import { debuglog } from 'node:util';
import { compare, CONSTRAINT_TOLERANCE, isFeasible, violationOf } from './feasibility.js';
import type { Search, Value } from './protocol.js';

const log = debuglog('madam');

/** The order in which values were first seen. A point that was paid for earlier comes back as the same object. */
const ordinals = new WeakMap<Value, number>();
let seen = 0;

const brief = (value: number): string => String(Number(value.toPrecision(7)));

function standing(value: Value): string {
  const feasible = !Number.isFinite(value.f) || isFeasible(value, CONSTRAINT_TOLERANCE);
  return brief(value.f) + (feasible ? '' : ` (infeasible by ${brief(violationOf(value))})`);
}

function* logged<Result>(name: string, from: Value | undefined, search: Search<Result>): Search<Result> {
  const first = seen;
  const paid = new Set<number>();
  let [elsewhere, lowest] = [0, from];
  const meet = (value: Value): void => {
    from ??= value;
    if (!lowest || compare(value, lowest, CONSTRAINT_TOLERANCE) < 0) lowest = value;
  };
  let next = search.next();
  try {
    while (!next.done) {
      const request = next.value;
      if (request.kind === 'evaluated') elsewhere += request.count;
      if (request.kind === 'evaluated' && request.lowest) meet(request.lowest);
      const answer = yield request;
      for (const value of request.kind === 'values' ? (answer as Value[]) : []) {
        const ordinal = ordinals.get(value) ?? seen++;
        ordinals.set(value, ordinal);
        if (ordinal >= first) paid.add(ordinal);
        meet(value);
      }
      next = search.next(answer);
    }
    return next.value;
  } finally {
    if (from && lowest && paid.size + elsewhere > 0) {
      const [course, gain] = [`${standing(from)} to ${standing(lowest)}`, brief(from.f - lowest.f)];
      log(
        '%s: %d evaluations, loss %s, gain %s%s',
        name,
        paid.size + elsewhere,
        course,
        gain,
        next.done ? '' : ', stopped',
      );
    }
    search.return(undefined as Result);
  }
}

/** The same search, as a phase of the trace. Its gain is measured from `from`, or else from its first value. */
export function traced<Result>(name: string, from: Value | undefined, search: Search<Result>): Search<Result> {
  return log.enabled ? logged(name, from, search) : search;
}
