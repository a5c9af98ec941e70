import { nistFunction, nistRegressions } from '../nist.mjs';

/** @param {import('../nist.mjs').Regression} regression */
function fromBothStarts({ name, model, starts, x, x2, ...rest }) {
  const at = nistFunction(model);
  /** @type {(b: ArrayLike<number>) => number[]} */
  const predict = (b) => x.map((value, i) => at(b, value, x2?.[i]));
  return starts.map((x0, k) => ({ ...rest, name: `${name} ${k + 1}`, predict, x0 }));
}

/** NIST's nonlinear regressions, from each of their starts; none if they are missing. */
export const regressions = () => nistRegressions().flatMap(fromBothStarts);
