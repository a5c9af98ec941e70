// The nearest minimum without constraints: descend, test for a minimum, and go on for as long as some remedy gains.
import type { Setting } from '../domain.js';
import type { Sample, Search } from '../protocol.js';
import { caveatOn, NOISY } from '../run/termination.js';
import { isRandom, runaway } from '../tolerance.js';
import { traced } from '../trace.js';
import { descend, gains } from './descent.js';
import type { SearchState } from './descent.js';
import { examine } from './examination.js';
import type { Examined } from './examination.js';
import { CLEAR_GAIN, finding, obstacleCaveats, unbounded } from './finding.js';
import type { Finding, Verdict } from './finding.js';
import { History } from './history.js';
import { evolve } from './remedies/evolution.js';
import { isGradientWrong, withoutGradient } from './remedies/gradient.js';
import { inLogarithms, restoreSigns } from './remedies/logarithms.js';
import { fromLowerPoint } from './remedies/lower-point.js';
import { allowForNoise } from './remedies/noise.js';
import { leavePlateau, profileFlatLines } from './remedies/plateau.js';
import { firstThatGains } from './remedies/remedy.js';
import type { Remedies } from './remedies/remedy.js';

export const REMEDIES: Remedies<Examined, SearchState> = {
  'without the gradient': withoutGradient,
  'allow for noise': allowForNoise,
  'CMA-ES': evolve,
  'in logarithms': inLogarithms,
  profile: profileFlatLines,
  'leave the plateau': leavePlateau,
  'from a lower point': fromLowerPoint,
  'restore the signs': restoreSigns,
};

/** Past this many parameters, differences are too dear to stand in for a user's gradient. Every remedy takes them. */
const DIFFERENCES_UP_TO = 1000;

function verdictOn({ setting, start, at, margin, smooth, history }: Examined): Verdict {
  const gain = (setting.reference ?? start.f) - at.f;
  if (isRandom(at.noise) && gain <= CLEAR_GAIN * at.noise.size) return 'tooNoisy';
  const level = history.level.undetermined.length === setting.domain.free.length && gain <= margin;
  // A loss that is 0 over a whole region has been met, as a set of inequalities is.
  if (level && !(at.f === 0 && history.best.varied)) return 'unresponsive';
  return smooth ? 'minimum' : 'nonsmooth';
}

/** What a point is, when no remedy has gained on it. */
function* judged(candidate: Examined): Search<Finding> {
  const { setting, at, history } = candidate;
  const verdict = verdictOn(candidate);
  const caveats = [
    ...caveatOn('undetermined', history.level.undetermined),
    ...(isRandom(at.noise) ? [NOISY] : []),
    ...(verdict === 'nonsmooth' && at.noise.size === 0 ? yield* obstacleCaveats(setting, at) : []),
  ];
  return finding(at, verdict, caveats, at.noise);
}

function* descendAndRemedy(setting: Setting, history: History): Search<Finding> {
  const { start, best } = history;
  const unaffordable = setting.differentiable && setting.domain.free.length > DIFFERENCES_UP_TO;
  let state: SearchState | undefined = yield* traced('descent', start, descend(setting, start));
  while (!runaway(setting.domain, state.at)) {
    history.arrive(state);
    const candidate: Examined = yield* traced('test for a minimum', state.at, examine(state, history));
    if (unaffordable && candidate.failed) {
      if (yield* isGradientWrong(candidate)) return finding(state.at, 'wrongGradient');
      if (!gains(state, best.sample)) return finding(state.at, 'nonsmooth', [{ code: 'kink', coordinates: [] }]);
      state = yield* traced('descent', state.at, candidate.resume({}));
      continue;
    }
    state = yield* firstThatGains(REMEDIES, candidate);
    if (!state) return yield* judged(candidate);
  }
  return unbounded(setting.domain, start, state.at);
}

export function localSearch(setting: Setting, start: Sample): Search<Finding> {
  const history = new History(start);
  return history.best.watch(descendAndRemedy(setting, history));
}
