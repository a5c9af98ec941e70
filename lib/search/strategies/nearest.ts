// Chooses the local strategy that suits a problem: with integers or choices, with constraints, or with neither.
import type { Setting } from '../domain.js';
import { isConstrained, isFeasible } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import { Grid } from '../methods/discrete/grid.js';
import type { MixedSetting } from '../methods/discrete/grid.js';
import { betterInRanges } from '../methods/discrete/survey.js';
import { admit } from '../methods/sqp/cheap.js';
import { sqp } from '../methods/sqp/index.js';
import type { Sample, Search } from '../protocol.js';
import { caveatOn, coordinatesWith } from '../run/termination.js';
import { traced } from '../trace.js';
import { constrainedSearch } from './constrained.js';
import { descend } from './descent.js';
import { discreteDescent, discreteSearch, finiteGridStart } from './discrete.js';
import { CLEAR_GAIN, finding, unbounded } from './finding.js';
import type { Finding } from './finding.js';
import { localSearch } from './local.js';
import { finiteStart } from './start.js';

/** A point at or near `x` whose loss is finite. It is first moved into the cheap inequalities, which costs nothing. */
export function usableStart(setting: MixedSetting, x: Float64Array): Search<Sample | undefined> {
  if (setting.discrete.length > 0) return finiteGridStart(new Grid(setting), x);
  return finiteStart(setting, admit(setting, x) ?? x);
}

function continuousSearch(setting: Setting & Feasibility, start: Sample): Search<Finding> {
  return isConstrained(start) ? constrainedSearch(setting, start) : localSearch(setting, start);
}

function* mixedSearch(setting: MixedSetting, start: Sample): Search<Finding> {
  const found = yield* traced('pattern search', start, discreteSearch(setting, start, continuousSearch));
  const { best, tuned } = found;
  if (found.verdict === 'unbounded' || tuned?.verdict === 'unbounded') return unbounded(setting.domain, start, best);
  if (!isFeasible(best, setting.tolerance)) return finding(best, 'infeasible');
  if (tuned?.verdict === 'wrongGradient') return finding(best, 'wrongGradient');
  const undetermined = [...found.undetermined, ...coordinatesWith('undetermined', tuned ?? {})];
  const others = tuned?.caveats.filter(({ code }) => code !== 'undetermined') ?? [];
  if (tuned?.verdict === 'tooNoisy' && start.f - tuned.best.f < CLEAR_GAIN * tuned.noise.size)
    return finding(best, 'tooNoisy', others);
  const level = undetermined.length === setting.domain.free.length && best.f === start.f && !isConstrained(best);
  const verdict = level && found.verdict === 'unbeaten' ? 'unresponsive' : found.verdict;
  return finding(best, verdict, [...caveatOn('undetermined', undetermined), ...others], tuned?.noise);
}

/** The minimum that is nearest to a start whose loss is finite, and how far it can be trusted. */
export function* nearestMinimum(setting: MixedSetting, start: Sample): Search<Finding> {
  if (setting.discrete.length > 0) return yield* mixedSearch(setting, start);
  const found = yield* continuousSearch(setting, start);
  const stuck = found.verdict === 'infeasible' || found.verdict === 'unresponsive';
  const better = stuck ? yield* betterInRanges(setting, found.best) : undefined;
  return better ? yield* continuousSearch(setting, better) : found;
}

/** The way down to it alone, with none of the evaluations that confirm it. */
export function* bareDescent(setting: MixedSetting, start: Sample): Search<Sample> {
  if (setting.discrete.length > 0) return yield* discreteDescent(setting, start, bareDescent);
  return isConstrained(start) ? (yield* sqp(setting, start)).at : (yield* descend(setting, start)).at;
}
