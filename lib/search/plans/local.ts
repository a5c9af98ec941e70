import type { Diagnosis } from '../derivatives/minimum.js';
import type { Setting } from '../domain.js';
import type { Sample, Search } from '../protocol.js';
import { Lowest } from '../lowest.js';
import { isRandom, runaway } from '../tolerance.js';
import type { Noise } from '../tolerance.js';
import { descend, gains } from './descent.js';
import type { Descent } from './descent.js';
import { examine } from './examination.js';
import { leavePlateau } from './plateau.js';
import { profile } from './profile.js';
import { allowForNoise, blameGradient, evolve, restoreSigns, resume, straightenValley } from './remedies.js';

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
const CLEAR_GAIN = 6;

function verdictOn(
  { setting, tolerance, at }: Descent,
  start: Sample,
  { rough }: Diagnosis,
  undetermined: number[],
  responded: boolean,
): Verdict {
  const gain = start.f - at.f;
  if (isRandom(at.noise) && gain <= CLEAR_GAIN * at.noise.size) return 'drowned';
  const level = undetermined.length === setting.domain.free.length && gain <= tolerance.measurable(at);
  if (level && !(responded && at.f === 0)) return 'unresponsive';
  return rough ? 'rough' : 'minimum';
}

function* plan(given: Setting, start: Sample, lowest: Lowest): Search<Finding> {
  let explored = { f: Infinity, responded: true };
  for (let descent = yield* descend(given, start); ;) {
    const { setting, tolerance, at } = descent;
    const finding = (verdict: Verdict, undetermined: number[] = []): Finding => ({
      best: at,
      verdict,
      noise: at.noise,
      undetermined,
    });
    const farBelow = (f: number, other: number): boolean => other - f > tolerance.decisive(at.f);
    if (runaway(setting.domain, at)) return finding('unbounded');
    if (isRandom(at.noise)) lowest.sample = at;
    const diagnosis = yield* examine(descent);

    if (setting.differentiable && (diagnosis.rough || gains(descent, lowest.sample))) {
      const wrong = yield* blameGradient(descent, diagnosis, start);
      const differentiable = setting.domain.free.length > DIFFERENCES_UP_TO;
      if (differentiable && (wrong || !gains(descent, lowest.sample))) return finding(wrong ? 'misled' : 'rough');
      descent = yield* descend({ ...setting, differentiable }, lowest.sample, tolerance);
      continue;
    }
    if (diagnosis.rough && at.noise.size === 0) descent = { ...descent, tolerance: tolerance.forKinks() };
    let next =
      (yield* allowForNoise(descent, diagnosis)) ??
      ((descent as any).evolved ? undefined : yield* evolve(descent, diagnosis)) ??
      (yield* straightenValley(descent, diagnosis));
    // A slight gain is most often along an endless valley, so it waits until that has been ruled out.
    const undetermined =
      next || (farBelow(lowest.sample.f, at.f) && !isRandom(at.noise) && gains(descent, lowest.sample))
        ? []
        : yield* profile(descent, diagnosis);
    if (
      undetermined.length > 0 &&
      farBelow(at.f, explored.f) &&
      !(farBelow(lowest.sample.f, at.f) && gains(descent, lowest.sample))
    ) {
      const exploration = yield* leavePlateau(descent, start, undetermined);
      [next, explored] = [exploration.next, { f: at.f, responded: exploration.responded }];
    }
    next ??= yield* resume(descent, diagnosis, lowest.sample);
    if (undetermined.length === 0) next ??= yield* restoreSigns(descent, start);
    if (!next) return finding(verdictOn(descent, start, diagnosis, undetermined, explored.responded), undetermined);
    descent = next;
  }
}

/** Descends, tests whether it has reached a minimum, and goes on for as long as some remedy gains. */
export function localSearch(setting: Setting, start: Sample): Search<Finding> {
  const lowest = new Lowest(start);
  return lowest.watch(plan(setting, start, lowest));
}
