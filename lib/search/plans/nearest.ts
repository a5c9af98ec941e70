// Chooses the local plan that suits a problem: with integers or choices, with constraints, or with neither.
import type { Setting } from '../domain.js';
import { isConstrained, isFeasible } from '../feasibility.js';
import type { Feasibility } from '../feasibility.js';
import { Grid } from '../methods/discrete/grid.js';
import type { MixedSetting } from '../methods/discrete/grid.js';
import { admit } from '../methods/sqp/cheap.js';
import { sqp } from '../methods/sqp/index.js';
import type { Sample, Search } from '../protocol.js';
import { SILENCE } from '../tolerance.js';
import { constrainedSearch } from './constrained.js';
import { descend } from './descent.js';
import { discreteDescent, discreteSearch, finiteGridStart } from './discrete.js';
import { CLEAR_GAIN, localSearch } from './local.js';
import type { Finding, Verdict } from './local.js';
import { finiteStart } from './start.js';

/** `'unbeaten'`: no neighbour on the grid is better. `'exhausted'`: nor is any other point of it. */
export type AnyVerdict = Verdict | 'infeasible' | 'unbeaten' | 'exhausted';

export type AnyFinding = Omit<Finding, 'verdict'> & { verdict: AnyVerdict };

/** A point at or near `x` whose loss is finite. It is first moved into the cheap inequalities, which costs nothing. */
export function usableStart(setting: MixedSetting, x: Float64Array): Search<Sample | undefined> {
  if (setting.discrete.length > 0) return finiteGridStart(new Grid(setting), x);
  return finiteStart(setting, admit(setting, x) ?? x);
}

function* continuousSearch(setting: Setting & Feasibility, start: Sample): Search<AnyFinding> {
  if (!isConstrained(start)) return yield* localSearch(setting, start);
  return { ...(yield* constrainedSearch(setting, start)), noise: SILENCE };
}

function* mixedSearch(setting: MixedSetting, start: Sample): Search<AnyFinding> {
  const found = yield* discreteSearch(setting, start, continuousSearch);
  const { best, tuned } = found;
  const finding = (verdict: AnyVerdict, undetermined: number[] = []): AnyFinding => ({
    best,
    verdict,
    noise: SILENCE,
    undetermined,
  });
  if (found.verdict === 'unbounded' || tuned?.verdict === 'unbounded') return finding('unbounded');
  if (!isFeasible(best, setting.tolerance)) return finding('infeasible');
  if (tuned?.verdict === 'misled') return finding('misled');
  if (tuned?.verdict === 'drowned' && start.f - tuned.best.f < CLEAR_GAIN * tuned.noise.size) return finding('drowned');
  const undetermined = [...found.undetermined, ...(tuned?.undetermined ?? [])].sort((a, b) => a - b);
  const level = undetermined.length === setting.domain.free.length && best.f === start.f && !isConstrained(best);
  return finding(level && found.verdict === 'unbeaten' ? 'unresponsive' : found.verdict, undetermined);
}

/** The minimum that is nearest to a start whose loss is finite, and how far it can be trusted. */
export function nearestMinimum(setting: MixedSetting, start: Sample): Search<AnyFinding> {
  return setting.discrete.length > 0 ? mixedSearch(setting, start) : continuousSearch(setting, start);
}

/** The way down to it alone, with none of the evaluations that confirm it. */
export function* bareDescent(setting: MixedSetting, start: Sample): Search<Sample> {
  if (setting.discrete.length > 0) return yield* discreteDescent(setting, start, bareDescent);
  return isConstrained(start) ? (yield* sqp(setting, start)).best : (yield* descend(setting, start)).at;
}
