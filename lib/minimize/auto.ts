import type { Vector } from '../arguments/vectors.js';
import { measureNoise } from '../search/derivatives/noise.js';
import { values } from '../search/protocol.js';
import { nearestMinimum, usableStart } from '../search/plans/nearest.js';
import { Driver, settingOf } from '../search/run/drive.js';
import { Ending } from '../search/run/ending.js';
import type { Run } from '../search/run/run.js';
import { conclusion, NOT_FINITE } from './conclusion.js';

export async function auto(run: Run, x0: Vector, batch?: unknown): Promise<Ending> {
  const [driver, setting] = [new Driver(run, batch), settingOf(run, x0)];
  const start = await driver.drive(usableStart(setting, new Float64Array(x0)));
  if (!start) return new Ending('notFinite', NOT_FINITE);
  if (setting.domain.free.length === 0) return new Ending('converged', 'The bounds fix every parameter.');
  const finding = await driver.drive(nearestMinimum(setting, start));
  const { best, noise } = finding;
  if (noise.size > 0 && !noise.stepped) {
    const { level } = await driver.drive(measureNoise(setting, { x: new Float64Array(run.best.x), f: run.best.value.f }));
    if (level > best.f + 2 * noise.size) run.best.overrule(best.x, (await driver.drive(values([best.x])))[0]);
  }
  return conclusion(finding);
}
