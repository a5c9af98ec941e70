// The nearest minimum of a problem, on either backend.
import type { Search } from '../search/protocol.js';
import { traced } from '../search/trace.js';
import { pastObstacles } from './obstacles.js';
import { notFitted } from './problem.js';
import type { FitProblem, LocalFit } from './problem.js';
import { estimateScale, ScaledLoss } from './robust.js';
import type { RobustLoss } from './robust.js';

/** How the residuals are to be weighed, beyond their `sigma`. */
export interface LossChoice {
  robust?: RobustLoss;
  robustScale?: number;
}

/** A robust scale has settled when a pass changes it by less than this share, as one does within so many passes. */
export const SETTLED = { share: 1e-4, passes: 50 };

/** A scale that is off by this share after the whole fit belongs to another minimum. So many of those are followed. */
const OUTDATED = { share: 0.05, times: 5 };

/** The problem's loss, at the scale that the residuals at `x` suggest. */
function* lossAt(problem: FitProblem, loss: RobustLoss, x: Float64Array): Search<ScaledLoss> {
  const fitted = x.length - notFitted(problem).length + (problem.inner ?? 0);
  return new ScaledLoss(loss, estimateScale(loss, yield* problem.residuals(x), fitted));
}

const differ = (a: ScaledLoss, b: ScaledLoss, share: number): boolean => Math.abs(a.scale - b.scale) > share * a.scale;

/** Estimates the scale from the fit, and the fit from the scale, in turn (Huber, 1981, section 7.8). */
function* settleScale(problem: FitProblem, first: ScaledLoss, x: Float64Array): Search<[ScaledLoss, Float64Array]> {
  for (let [pass, loss] = [1, first]; ; pass++) {
    problem.robust = loss;
    ({ x } = yield* problem.refit(x, { rough: true }));
    const next = yield* lossAt(problem, loss.loss, x);
    if (pass === SETTLED.passes || !differ(loss, next, SETTLED.share)) return [loss, x];
    loss = next;
  }
}

function* fitFrom(problem: FitProblem, start: Float64Array): Search<LocalFit> {
  return yield* pastObstacles(problem, yield* traced('local fit', undefined, problem.fit(start)));
}

/** Fits under the chosen loss, which stays in force. */
export function* localFit(
  problem: FitProblem,
  start: Float64Array,
  { robust, robustScale }: LossChoice,
): Search<LocalFit> {
  if (!robust || robustScale !== undefined) {
    problem.robust = robust && robustScale ? new ScaledLoss(robust, robustScale) : undefined;
    return yield* fitFrom(problem, start);
  }
  for (let [turn, from, guess] = [1, start, yield* lossAt(problem, robust, start)]; ; turn++) {
    const [loss, x] = yield* traced('robust scale', undefined, settleScale(problem, guess, from));
    const fit = yield* fitFrom(problem, x);
    if (fit.status === 'notFinite' || turn === OUTDATED.times) return fit;
    [from, guess] = [fit.x, yield* lossAt(problem, robust, fit.x)];
    if (!differ(loss, guess, OUTDATED.share)) return fit;
  }
}
