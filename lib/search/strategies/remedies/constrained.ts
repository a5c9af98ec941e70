// The remedies that only a search under constraints has.
import { difference, range, scaled, unit } from '../../../linalg/dense.js';
import { measureNoise } from '../../derivatives/noise.js';
import { judgedBy, sample } from '../../protocol.js';
import type { Search } from '../../protocol.js';
import {
  descendConstrained,
  descendOnce,
  displaced,
  displacement,
  DISPLACEMENT,
  distance,
  retry,
  SHRUNK,
  shrunkAt,
} from '../constrained-descent.js';
import type { ConstrainedCandidate, ConstrainedEnd } from '../constrained-descent.js';
import { localSearch } from '../local.js';
import { undeterminedAlong } from './profile.js';
import { restartOff } from './restarts.js';

/** The violation may have local minima. Before the constraints are called infeasible, descents begin this far off. */
const FAR_DISPLACEMENTS = [1, 1, 3];

/** Points that differ by less than this share of the parameters' sizes are one minimum. */
const SAME_PLACE = 1e-4;

/** A parameter that is still this far off, in its sizes, has not come back even half way from its displacement. */
const NOT_BACK = DISPLACEMENT / 4;

/** A descent copes with a size that is a million times too small, so these factors leave no gap. */
const ENLARGEMENTS = [1e5, 1e10];

/** The reaches of implicit filtering (Kelley, 2011), which sees through noise, rounding and small kinks. */
const STENCILS = [0.1, 0.01, 1e-3, 1e-4, 1e-5];

/** Noise below this share of the loss is rounding, which does not upset forward differences. */
const DETECTABLE = 1e-12;

const RANDOM_RESTARTS = 2;

/** The second descent has ended lower. */
// eslint-disable-next-line require-yield -- the test for a minimum has paid for it
export function* fromSecondDescent({ second, ifBetter }: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  return second && ifBetter(second);
}

/** Descents on central differences, from coarse to fine, where fine ones mislead. */
export function* implicitFiltering(candidate: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  if (candidate.feasible && !candidate.failed) return undefined;
  let found: ConstrainedEnd = candidate;
  for (const stencil of STENCILS) found = yield* retry(found, { stencil });
  return candidate.ifBetter(found);
}

/** No gradient leads along a kink, but the whole search without constraints can follow one in the merit. */
export function* searchMerit(candidate: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  const { setting, at, merit, feasible, failed } = candidate;
  if (!feasible || !failed) return undefined;
  const { noise, level } = yield* measureNoise(setting, at);
  if (noise.stepped || noise.size > DETECTABLE * Math.abs(level)) {
    Object.assign(candidate, { noise, level });
    return undefined;
  }
  const search = localSearch({ ...setting, differentiable: false }, { x: at.x, f: merit(at) });
  const [end] = yield* sample([(yield* judgedBy(merit, search)).best.x]);
  return candidate.ifBetter(yield* descendOnce(setting, end));
}

/**
 * A parameter that has shrunk may be small by nature, so that its displacement swamps the others' and any two descents
 * seem to agree. It then gets, once, the size at which it does no more than they do.
 */
export function* smallerSizes({
  setting,
  at,
  merit,
  feasible,
  confirmed,
  history,
}: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  const { domain } = setting;
  const shrunk = shrunkAt(setting, at.x);
  if (!feasible || !confirmed || history.resized || shrunk.length === 0) return undefined;
  const move = displacement(setting, at.x, DISPLACEMENT);
  const probes = yield* sample(range(domain.n).map((i) => domain.moved(at.x, unit(domain.n, i, move[i]))));
  const effects = probes.map(({ f }) => (f < Infinity ? Math.abs(f - at.f) : 0));
  const usual = Math.max(DISPLACEMENT * Math.abs(at.f), ...effects.filter((_, i) => !shrunk.includes(i)));
  const swamping = shrunk.filter((i) => usual > 0 && SHRUNK * effects[i] > usual);
  if (swamping.length === 0) return undefined;
  history.resized = true;
  const typical = domain.typical.slice();
  for (const i of swamping) typical[i] = domain.size(at.x, i) * Math.sqrt(usual / effects[i]);
  return { setting: { ...setting, domain: domain.withTypical(typical) }, at, merit, unbounded: false };
}

/** A parameter that the second descent did not bring back may be far too small for its differences to show a slope. */
export function* largerSizes({
  setting,
  at,
  second,
  feasible,
  confirmed,
  ifBetter,
}: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  if (!second || (feasible && !confirmed)) return undefined;
  const { domain } = setting;
  const sizes = domain.sizes(at.x);
  const idle = domain.free.filter(
    (i) => Math.abs(second.at.x[i] - at.x[i]) > NOT_BACK * sizes[i] && sizes[i] < domain.span(i),
  );
  for (const factor of idle.length > 0 ? ENLARGEMENTS : []) {
    const typical = domain.typical.map((size, i) => (idle.includes(i) ? factor * sizes[i] : size));
    const end = ifBetter(yield* descendOnce(setting, at, { domain: domain.withTypical(typical) }));
    if (end) return end;
  }
  return undefined;
}

/** Two descents have ended equally low in different places. The profile from one to the other may be level. */
export function* leaveLevelValley(candidate: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  const { setting, at, second, feasible, confirmed } = candidate;
  if (!second || !feasible || !confirmed || distance(setting, at, second.at) < SAME_PLACE) return undefined;
  const move = scaled(difference(second.at.x, at.x), DISPLACEMENT / distance(setting, at, second.at));
  const suspects = (candidate.undetermined = yield* undeterminedAlong(candidate, move, function* (domain, from) {
    return (yield* descendConstrained({ ...setting, domain }, from)).at;
  }));
  if (suspects.length === 0 || setting.confined) return undefined;
  return yield* restartOff({ ...candidate, suspects, restarts: RANDOM_RESTARTS });
}

/** Looks for a feasible point further afield. */
export function* distantRestarts(candidate: ConstrainedCandidate): Search<ConstrainedEnd | undefined> {
  for (const share of candidate.feasible ? [] : FAR_DISPLACEMENTS) {
    const from = yield* displaced(candidate.setting, candidate.at, share);
    const end = from.f < Infinity ? yield* candidate.restart(from) : undefined;
    if (end) return end;
  }
  return undefined;
}
