import { Grid } from '../methods/discrete/grid.js';
import type { MixedSetting } from '../methods/discrete/grid.js';
import type { Sample, Search } from '../protocol.js';
import { discreteDescent, discreteSearch, finiteGridStart } from './discrete.js';
import { descendResiduals, fitResiduals } from './least-squares.js';
import type { Fit, FitSetting } from './least-squares.js';

export interface MixedFit extends Fit {
  /** The integers and choices whose neighbours all fit as well. */
  tied?: number[];
}

/** A fit whose integers and choices, if it has any, are searched as such, with the other parameters fitted for each. */
export function* fitMixed(setting: FitSetting & MixedSetting, x: Float64Array): Search<MixedFit> {
  if (setting.discrete.length === 0) return yield* fitResiduals(setting, x);
  const grid = new Grid(setting);
  const fitAt = (point: Float64Array, width = setting.width): Search<Fit> =>
    fitResiduals({ ...setting, width, domain: grid.held(point) }, point);

  const start = yield* finiteGridStart(grid, x);
  if (!start) return yield* fitAt(x);
  const found = yield* discreteSearch(setting, start, ({ width }, from) => fitAt(from.x, width));
  const fit = found.tuned ?? (yield* fitAt(found.best.x));
  return { ...fit, verdict: found.verdict === 'unbounded' ? 'stalled' : fit.verdict, tied: found.undetermined };
}

/** The way down to such a fit alone, with none of the evaluations that confirm it. */
export function descendMixed(setting: FitSetting & MixedSetting, start: Sample): Search<unknown> {
  if (setting.discrete.length === 0) return descendResiduals(setting, start);
  return discreteDescent(setting, start, (held, from) => descendResiduals({ ...setting, ...held }, from));
}
