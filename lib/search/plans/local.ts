import type { Setting } from '../domain.js';
import { Lowest } from '../lowest.js';
import type { Sample, Search } from '../protocol.js';
import { isRandom, runaway } from '../tolerance.js';
import type { Noise } from '../tolerance.js';
import { descend, gains } from './descent.js';
import type { Descent } from './descent.js';
import { Evolutions } from './evolution.js';
import { examine } from './examination.js';
import type { Examination } from './examination.js';
import { Plateaus } from './plateau.js';
import { profile } from './profile.js';
import { allowForNoise, blameGradient, restoreSigns, resume, resumeIfDecisive, straightenValley } from './remedies.js';

/**
 * `'rough'` is a minimum at which the loss is not smooth. The last three are failures: the loss ignores its parameters,
 * noise hides any gain, or the user's gradient is wrong and there are too many parameters to do without it.
 */
export type Verdict = 'minimum' | 'rough' | 'unbounded' | 'unresponsive' | 'drowned' | 'misled';

export interface Finding {
  best: Sample;
  verdict: Verdict;
  noise: Noise;
  undetermined: number[];
}

/** Past this many parameters, differences are too dear to stand in for a user's gradient. */
const DIFFERENCES_UP_TO = 1000;

/** The least of many noisy losses is low by luck, so a gain on the start must be this many deviations. */
export const CLEAR_GAIN = 6;

const finding = ({ at }: Descent, verdict: Verdict, undetermined: number[] = []): Finding => ({
  best: at,
  verdict,
  noise: at.noise,
  undetermined,
});

/** What a point is, when no remedy has gained on it. */
function judged(
  descent: Descent,
  start: Sample,
  { rough }: Examination,
  { undetermined, responded }: Plateaus,
): Finding {
  const { setting, tolerance, at } = descent;
  const gain = (setting.cameFrom ?? start.f) - at.f;
  if (isRandom(at.noise) && gain <= CLEAR_GAIN * at.noise.size) return finding(descent, 'drowned', undetermined);
  const level = undetermined.length === setting.domain.free.length && gain <= tolerance.measurable(at);
  const satisfied = responded && at.f === 0;
  return finding(descent, level && !satisfied ? 'unresponsive' : rough ? 'rough' : 'minimum', undetermined);
}

function* plan(setting: Setting, start: Sample, lowest: Lowest): Search<Finding> {
  const [evolutions, plateaus] = [new Evolutions(), new Plateaus(start)];
  // A global search looks for other minima itself.
  const roams = setting.cameFrom === undefined;
  let descent = yield* descend(setting, start);
  while (!runaway(setting.domain, descent.at)) {
    // Under noise the lowest sample so far was only the luckiest.
    if (isRandom(descent.at.noise)) lowest.sample = descent.at;
    plateaus.arrive(descent);
    const [examined, seen] = [descent, yield* examine(descent)];
    if (descent.setting.differentiable && (seen.rough || gains(descent, lowest.sample))) {
      const wrong = yield* blameGradient(descent, seen, start);
      const differentiable = setting.domain.free.length > DIFFERENCES_UP_TO;
      if (differentiable && (wrong || !gains(descent, lowest.sample)))
        return finding(descent, wrong ? 'misled' : 'rough');
      descent = yield* descend({ ...descent.setting, differentiable }, lowest.sample, descent.tolerance);
      continue;
    }
    if (seen.rough && descent.at.noise.size === 0) descent = { ...descent, tolerance: descent.tolerance.forKinks() };
    let next =
      (yield* allowForNoise(descent, seen)) ??
      (yield* evolutions.attempt(descent, seen)) ??
      (yield* straightenValley(descent, seen)) ??
      (yield* resumeIfDecisive(descent, seen, lowest.sample));
    // A slight gain is most often along an endless valley, so it waits until that has been ruled out.
    const undetermined = next ? [] : yield* profile(examined, seen, start);
    plateaus.note(undetermined);
    const solved = undetermined.length > 0 && descent.tolerance.exact(descent.at);
    next ??=
      (yield* resumeIfDecisive(descent, seen, lowest.sample)) ??
      (roams ? yield* plateaus.leave(descent, undetermined.length > 0 ? undetermined : seen.saturating) : undefined) ??
      (solved ? undefined : yield* resume(descent, seen, lowest.sample)) ??
      (roams ? yield* restoreSigns(descent, start) : undefined);
    if (!next) return judged(descent, start, seen, plateaus);
    descent = next;
  }
  return finding(descent, 'unbounded');
}

/** Descends, tests whether it has reached a minimum, and goes on for as long as some remedy gains. */
export function localSearch(setting: Setting, start: Sample): Search<Finding> {
  const lowest = new Lowest(start);
  return lowest.watch(plan(setting, start, lowest));
}
