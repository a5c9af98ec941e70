// The test for a minimum of a loss without constraints.
import { axisLine, lineAlong, parabolaAlong } from '../derivatives/line.js';
import type { Parabola } from '../derivatives/line.js';
import { diagnose, diagnoseUnderNoise, HESSIAN_UP_TO, linesThrough } from '../derivatives/minimum.js';
import type { Diagnosis } from '../derivatives/minimum.js';
import { inwardDirection } from '../derivatives/noise.js';
import { bestOf, both, together } from '../protocol.js';
import type { Search } from '../protocol.js';
import { isRandom } from '../tolerance.js';
import type { Tolerance } from '../tolerance.js';
import { descend, descendAfresh, FIRST_SHARE, gains, ifLower, MODEL_UP_TO } from './descent.js';
import type { SearchState } from './descent.js';
import type { History } from './history.js';
import type { Tested } from './remedies/gradient.js';

/** Three times as far out, a parabola has risen ninefold and a kink threefold. A dent has by less than this. */
const DENT = { further: 3, rise: 2 };

interface Examination extends Diagnosis {
  /** The coordinates along which the loss soon levels off. The minimum may be a mere dent in that plateau. */
  saturating: number[];
}

/** The end of a descent, with what the test has seen round it. */
export interface Examined extends SearchState, Omit<Tested<SearchState>, 'at' | 'setting'> {
  readonly seen: Examination;
  /** The tolerance of the test. That for going on is looser if it found a kink. */
  readonly testedTo: Tolerance;
  readonly history: History;
  /** What the profiles have found, once they have been taken. */
  undetermined: number[];
}

/** Probes where a fresh run would first, which may be past a low ridge. Is the loss level there, at under twice its least? */
function* saturates({ setting: { domain }, tolerance, at }: SearchState, i: number): Search<boolean> {
  const line = axisLine(domain, at, i);
  const { probes } = yield* parabolaAlong(line, FIRST_SHARE.model * Math.min(Math.abs(at.x[i]) || 1, domain.span(i)));
  const { t, f } = bestOf(probes);
  if (!(f - at.f > tolerance.decisive(at.f) && f - at.f < Math.abs(at.f))) return false;
  if (line.room(Math.sign(t)) < DENT.further * Math.abs(t)) return false;
  const [further] = yield* line.probe([DENT.further * t]);
  return further.f - at.f < DENT.rise * (f - at.f);
}

function diagnosis({ setting, tolerance, at }: SearchState): Search<Diagnosis> {
  const { domain, differentiable } = setting;
  const { x, axes, noise } = at;
  if (axes && isRandom(noise)) return diagnoseUnderNoise(domain, at, axes);
  if (!differentiable || domain.free.length <= HESSIAN_UP_TO)
    return diagnose(domain, tolerance, at, linesThrough(domain, at));
  // A gradient vouches for every slope. One random line shows whether it was true, and the loss smooth.
  const direction = inwardDirection(setting, x).map((entry, i) => (domain.onBound(x, i) ? 0 : entry));
  return diagnose(domain, tolerance, at, [{ line: lineAlong(domain, at, direction) }]);
}

/** Whether the differences promise a fall that no sample bears out, as they do on a kink with one steeper side. */
function promisesInVain(descent: SearchState, { parabolas, samples }: Diagnosis): boolean {
  const least = descent.tolerance.significant(descent.at);
  const promises = ({ slope, curvature, oneSided }: Parabola): boolean =>
    !oneSided && slope * slope > 2 * curvature * least;
  return parabolas.some(promises) && !samples.some((other) => gains(descent, other));
}

function* lookRound(state: SearchState): Search<Examination> {
  const { setting, tolerance, at } = state;
  const { free } = setting.domain;
  const polled = at.noise.size === 0 && !tolerance.exact(at) && free.length <= MODEL_UP_TO.smooth ? free : [];
  const [found, dents] = yield* both(diagnosis(state), together(polled.map((i) => saturates(state, i))));
  return {
    ...found,
    rough: found.rough || (at.lineSearchFailed === true && (found.flat.length > 0 || promisesInVain(state, found))),
    saturating: polled.filter((_, j) => dents[j]),
  };
}

/** Looks round the end of a descent, as closely as its size and its noise allow. */
export function* examine(tested: SearchState, history: History): Search<Examined> {
  const seen = yield* lookRound(tested);
  const { setting, at } = tested;
  const tolerance = seen.rough && at.noise.size === 0 ? tested.tolerance.forKinks() : tested.tolerance;
  const state = { setting, tolerance, at };
  return {
    ...state,
    seen,
    testedTo: tested.tolerance,
    history,
    undetermined: [],
    start: history.start,
    margin: tolerance.measurable(at),
    smooth: !seen.rough,
    failed: seen.rough || gains(tested, history.best.sample),
    merit: ({ f }) => f,
    resume: (changes) => descend({ ...setting, ...changes }, history.best.sample, tested.tolerance),
    *restart(from) {
      return ifLower(state, yield* descendAfresh(state, from));
    },
  };
}
