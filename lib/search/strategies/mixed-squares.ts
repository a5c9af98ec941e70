import { Grid } from '../methods/discrete/grid.js';
import type { MixedSetting } from '../methods/discrete/grid.js';
import { GaussNewton } from '../methods/gauss-newton/gauss-newton.js';
import { toPoint } from '../methods/gauss-newton/problem.js';
import type { ResidualSetting } from '../methods/gauss-newton/problem.js';
import type { Sample, Search } from '../protocol.js';
import { discreteDescent, discreteSearch, finiteGridStart } from './discrete.js';
import { beginSquares, fitSquares } from './least-squares.js';
import type { SquaresFit } from './least-squares.js';

/** A fit whose integers and choices are searched as such, with the other parameters fitted for each. */
export function* fitMixedSquares(
  setting: ResidualSetting & MixedSetting,
  x: Float64Array,
): Search<SquaresFit | undefined> {
  const grid = new Grid(setting);
  function* fitAt(point: Float64Array, width = setting.width): Search<SquaresFit | undefined> {
    const domain = grid.held(point);
    const method = yield* beginSquares({ ...setting, width, domain }, point);
    return method && (yield* fitSquares(domain, method));
  }

  const start = yield* finiteGridStart(grid, x);
  if (!start) return yield* fitAt(x);
  const found = yield* discreteSearch(setting, start, ({ width }, from) => fitAt(from.x, width));
  const fit = found.tuned ?? (yield* fitAt(found.best.x));
  return fit && { ...fit, converged: fit.converged && found.verdict !== 'unbounded', tied: found.undetermined };
}

/** The way down to a fit alone, with or without integers and choices, and with none of the evaluations that confirm it. */
export function* descendMixedSquares(setting: ResidualSetting & MixedSetting, start: Sample): Search<unknown> {
  if (setting.discrete.length > 0)
    return yield* discreteDescent(setting, start, (held, from) => descendMixedSquares({ ...setting, ...held }, from));
  return yield* (yield* GaussNewton.from(setting, toPoint(start, setting.robust))).descend();
}
