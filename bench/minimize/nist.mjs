import { nistLoss, nistRegressions } from '../nist.mjs';

/**
 * @param {import('../nist.mjs').Regression} regression
 * @returns {import('./solve.mjs').Problem[]}
 */
function fromBothStarts({ name, starts, rss, ...data }) {
  const loss = nistLoss(data);
  return starts.map((x0, k) => ({ name: `${name} ${k + 1}`, loss, x0, goal: rss * (1 + 1e-4) + 1e-12 }));
}

/** NIST's nonlinear regressions as plain sums of squares; none if they are missing. */
export const nistProblems = () => nistRegressions().flatMap(fromBothStarts);
