// The nearest minimum under constraints: descend, test for a minimum, and go on for as long as some remedy gains.
import { Best } from '../best.js';
import { isNoisyAt } from '../derivatives/noise.js';
import type { Sample, Search } from '../protocol.js';
import { caveatOn, NOISY } from '../run/termination.js';
import { isFeasible } from '../feasibility.js';
import { sqp } from '../methods/sqp/index.js';
import { Resumable } from '../resumable.js';
import { traced } from '../trace.js';
import { AGREEMENT, descendConstrained, examineConstrained } from './constrained-descent.js';
import type {
  ConstrainedCandidate,
  ConstrainedEnd,
  ConstrainedHistory,
  ConstrainedSetting,
} from './constrained-descent.js';
import { CLEAR_GAIN, finding, obstacleCaveats, unbounded } from './finding.js';
import type { Finding } from './finding.js';
import {
  distantRestarts,
  fromSecondDescent,
  implicitFiltering,
  largerSizes,
  leaveLevelValley,
  searchMerit,
  smallerSizes,
} from './remedies/constrained.js';
import { withoutGradient } from './remedies/gradient.js';
import { firstThatGains } from './remedies/remedy.js';
import type { Remedies } from './remedies/remedy.js';

export const REMEDIES: Remedies<ConstrainedCandidate, ConstrainedEnd> = {
  'from the second descent': fromSecondDescent,
  'without the gradient': withoutGradient,
  'implicit filtering': implicitFiltering,
  'search the merit': searchMerit,
  'smaller sizes': smallerSizes,
  'larger sizes': largerSizes,
  'leave the plateau': leaveLevelValley,
  'distant restarts': distantRestarts,
};

/** Constraints in unlike units make SQP crawl, so the least infeasible point gets this many gradients' worth of evaluations. */
const LEAST_INFEASIBLE = 50;

/** What a point is, when no remedy has gained on it. */
function* judged(candidate: ConstrainedCandidate): Search<Finding> {
  const { setting, start, at, noise, level, history } = candidate;
  if (!candidate.feasible) {
    const from = history.best.sample;
    const search = new Resumable(sqp({ ...setting, unscaled: true }, from), from, setting.tolerance);
    yield* traced('least infeasible point', from, search.advance(LEAST_INFEASIBLE * (setting.domain.free.length + 1)));
    const { sample } = history.best;
    return finding(sample, isFeasible(sample, setting.tolerance) ? 'nonsmooth' : 'infeasible');
  }
  if (!candidate.failed) {
    // Two descents under noise may agree by luck, or by ending on the very same point.
    const noisy = (yield* isNoisyAt(setting, at, AGREEMENT * Math.abs(at.f))) ? [NOISY] : [];
    return finding(at, 'minimum', [...caveatOn('undetermined', candidate.undetermined), ...noisy]);
  }
  if (noise.size === 0) return finding(at, 'nonsmooth', yield* obstacleCaveats(setting, at));
  if (noise.stepped || noise.size <= AGREEMENT * Math.abs(level)) return finding(at, 'nonsmooth');
  // The least of many noisy losses is low by luck, so the gain is judged on fresh ones.
  const hidden = isFeasible(start, setting.tolerance) && start.f - level < CLEAR_GAIN * noise.size;
  return finding(at, hidden ? 'tooNoisy' : 'nonsmooth', [NOISY]);
}

function* descendAndRemedy(setting: ConstrainedSetting, history: ConstrainedHistory): Search<Finding> {
  const { start } = history;
  let end: ConstrainedEnd | undefined = yield* traced('descent', start, descendConstrained(setting, start));
  while (!end.unbounded) {
    const candidate: ConstrainedCandidate = yield* traced(
      'test for a minimum',
      end.at,
      examineConstrained(end, history),
    );
    end = yield* firstThatGains(REMEDIES, candidate);
    if (!end) return yield* judged(candidate);
  }
  return unbounded(setting.domain, start, end.at);
}

export function constrainedSearch(setting: ConstrainedSetting, start: Sample): Search<Finding> {
  const best = new Best(start, setting.tolerance);
  return best.watch(descendAndRemedy(setting, { start, best, resized: false }));
}
