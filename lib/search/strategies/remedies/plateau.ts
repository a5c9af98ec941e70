// Finds the parameters that have lost their effect on a loss without constraints, and looks for a way off that plateau.
import { lowest, scaled } from '../../../linalg/dense.js';
import { axisLine } from '../../derivatives/line.js';
import type { Parabola } from '../../derivatives/line.js';
import { diagnose, HESSIAN_UP_TO } from '../../derivatives/minimum.js';
import type { Domain } from '../../domain.js';
import { bestOf, together } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import { isRandom, lostInNoise } from '../../tolerance.js';
import { descend } from '../descent.js';
import type { SearchState } from '../descent.js';
import type { Examined } from '../examination.js';
import { pivotOf, undeterminedAlong } from './profile.js';
import { restartOff } from './restarts.js';

/** A parameter is undetermined if it can move by this share of its value at no cost. */
const SHIFT = 0.1;

/**
 * The move is at least this many of the intervals over which the loss first rose, for a parameter whose value is 0. Under
 * noise those are already long, but the same point will not do, since its loss may have been an outlier.
 */
const INTERVALS = { exact: 30, noisy: 1.25 };

/** It is at most this share of the parameter's size, so as not to cross 0. */
const LONGEST = 0.5;

/** Under noise, two losses are the same within this many deviations. */
const NOISES = 3;

/** A parameter that has grown by this factor for next to no gain is on its way along an endless valley. */
const DRIFT = 2;

/** Each costs about as much as the search so far. */
const RANDOM_RESTARTS = 5;

/** The move to try along a flat line, downhill. */
function shiftAlong({ setting: { domain }, at }: SearchState, { line, step, probes }: Parabola): Float64Array {
  const move = line.move(Math.sign(bestOf(probes).t) * Math.abs(step));
  const pivot = pivotOf(domain, at.x, move);
  const length = Math.abs(move[pivot]);
  const cleared = Math.min(
    INTERVALS[at.noise.size > 0 ? 'noisy' : 'exact'] * length,
    LONGEST * domain.size(at.x, pivot),
  );
  return scaled(move, Math.max(SHIFT * Math.abs(at.x[pivot]), cleared) / length);
}

/** Whether a parameter is held by a parabola after all, one that is far wider than its start suggested. */
function* inSmallUnits({ setting: { domain }, tolerance, at }: SearchState, i: number): Search<boolean> {
  if (at.noise.size > 0) return false;
  const line = axisLine(domain, at, i);
  const { flat, parabolas } = yield* diagnose(domain, tolerance, at, [{ line }]);
  return flat.length === 0 && !parabolas[0].oneSided && Math.abs(parabolas[0].step) > SHIFT * line.reach;
}

/** Profiles the loss along each line on which it is no parabola. It finds what is undetermined, and often a lower point for the next remedies. */
export function* profileFlatLines(candidate: Examined): Search<SearchState | undefined> {
  const { setting, start, at, seen, history, testedTo: tolerance } = candidate;
  const { domain } = setting;
  const margin = (isRandom(at.noise) ? NOISES : 1) * at.noise.size || tolerance.measurable(at);
  function* others(held: Domain, from: Sample): Search<Sample> {
    const sized = held.withTypical(from.x.map((entry) => Math.abs(entry) || 1));
    return (yield* descend({ ...setting, domain: sized }, { ...from, noise: at.noise }, tolerance, at.f + margin)).at;
  }

  // Descents across kinks are dear. One line is worth them, if the search has come as far as an endless valley leads.
  const flattest = seen.flat.at(lowest(seen.flat.map(({ line, step }) => line.reach / Math.abs(step))));
  const worthDescent = (found: Parabola): boolean =>
    domain.free.length <= HESSIAN_UP_TO && (!seen.rough || (found === flattest && domain.strayed(start.x, at.x)));
  const suspects = new Set<number>();
  for (const found of seen.flat) {
    const move = shiftAlong(candidate, found);
    const descends = worthDescent(found) && !suspects.has(pivotOf(domain, at.x, move));
    for (const i of yield* undeterminedAlong({ ...candidate, margin }, move, descends ? others : undefined))
      suspects.add(i);
  }
  const small = yield* together([...suspects].map((i) => inSmallUnits({ setting, tolerance, at }, i)));
  candidate.undetermined = [...suspects].filter((_, j) => !small[j]).sort((a, b) => a - b);
  if (candidate.undetermined.length > 0) history.level.undetermined = candidate.undetermined;
  return undefined;
}

/** Tries other starts for the parameters that have lost their effect. No level of the loss is searched twice. */
export function* leavePlateau(candidate: Examined): Search<SearchState | undefined> {
  const { setting, tolerance, start, at, seen, undetermined, history } = candidate;
  const { domain, confined } = setting;
  const { level } = history;
  const idle = undetermined.length > 0 ? undetermined : seen.saturating;
  const drifted = domain.free.filter((i) => Math.abs(at.x[i]) > DRIFT * domain.size(level.first.x, i));
  const suspects = idle.length > 0 ? idle : drifted;
  if (confined || suspects.length === 0 || level.searched || lostInNoise(at)) return undefined;
  level.searched = true;
  if (idle.length === 0) level.undetermined = drifted;
  const restarts = tolerance.exact(at) && at.f < start.f ? 0 : RANDOM_RESTARTS;
  return yield* restartOff({ ...candidate, suspects, restarts });
}
