// Where residuals stop being finite, the edge is a constraint that nobody declared. A bound stands in for it.
import { Domain } from '../../domain.js';
import { together } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import type { ResidualModel, Proposal } from './model.js';
import { evaluate, isUsable } from './problem.js';
import type { ResidualSetting } from './problem.js';

/** The edge is sought along each axis up to this many times the failed step's length, since it may lie aslant. */
const SWEEP = 4;

/** Bisection finds the edge to a millionth of that. */
const BISECTIONS = 20;

/** The last value of coordinate `j` on the way to `far` at which the residuals are finite, if they fail there. */
function* edge(problem: ResidualSetting, x: Float64Array, j: number, far: number): Search<number | undefined> {
  function* works(value: number): Search<boolean> {
    return (yield* evaluate(problem, [x.with(j, value)])).every(isUsable);
  }
  if (yield* works(far)) return undefined;
  let [good, bad] = [x[j], far];
  for (let k = 0; k < BISECTIONS; k++) {
    const middle = problem.domain.shifted(j, good, (bad - good) / 2);
    if (yield* works(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

/** The model's domain with a bound for each coordinate that alone runs into what stopped this step, if any does. */
export function* withHiddenConstraints(
  { problem, center, scales }: ResidualModel,
  { move, length }: Proposal,
): Search<Domain | undefined> {
  const { domain } = problem;
  const moved = domain.free.filter((j) => move[j] !== 0);
  const far = (j: number): number => domain.shifted(j, center.x[j], Math.sign(move[j]) * SWEEP * length * scales[j]);
  const edges = yield* together(moved.map((j) => edge(problem, center.x, j, far(j))));
  if (edges.every((value) => value === undefined)) return undefined;
  const [lower, upper] = [domain.lower.slice(), domain.upper.slice()];
  moved.forEach((j, k) => {
    const side = move[j] > 0 ? upper : lower;
    side[j] = edges[k] ?? side[j];
  });
  return new Domain(lower, upper, domain.typical, domain.single);
}

/** The coordinates of `x` that rest on a bound which `open` does not have. */
export const onHiddenConstraints = (open: Domain, { lower, upper }: Domain, x: Float64Array): number[] =>
  open.free.filter((j) => (x[j] <= lower[j] && x[j] > open.lower[j]) || (x[j] >= upper[j] && x[j] < open.upper[j]));
