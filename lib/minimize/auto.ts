import type { Vector } from '../arguments/vectors.js';
import { Driver, settingOf } from '../search/run/driver.js';
import type { Run } from '../search/run/run.js';
import { coordinatesWith } from '../search/run/termination.js';
import type { Termination } from '../search/run/termination.js';
import { nearestMinimum, usableStart } from '../search/strategies/nearest.js';
import { conclusion, notFinite } from './conclusion.js';
import { discountOutlier, recallUnused, repeatAlone } from './confirmation.js';
import { judgeOpenRanges } from './open-range.js';

/** The default method: the nearest minimum, by whichever strategy suits the parameters and the constraints. */
export async function auto(run: Run, x0: Vector, batch?: unknown): Promise<Termination> {
  const [driver, setting] = [new Driver(run, batch), settingOf(run, x0)];
  const start = await driver.drive(usableStart(setting, new Float64Array(x0)));
  if (!start) return { reason: 'notFinite', message: notFinite(run.best.value) };
  if (setting.domain.free.length === 0) return { reason: 'converged', message: 'The bounds fix every parameter.' };
  const nearest = await driver.drive(nearestMinimum(setting, start));
  const finding = await driver.drive(judgeOpenRanges(run.task.space, start, nearest));
  await driver.drive(discountOutlier(setting, run.best, finding));
  await driver.drive(recallUnused(setting, run.best, start.x, coordinatesWith('undetermined', finding)));
  // No point of a discrete space is paid for twice.
  const shared = run.concurrency > 1 && setting.discrete.length === 0;
  return (shared ? await repeatAlone(run, batch) : undefined) ?? conclusion(finding);
}
