import type { Vector } from '../arguments/vectors.js';
import { searchGlobally } from '../search/run/global.js';
import type { Run } from '../search/run/run.js';
import type { Termination } from '../search/run/termination.js';
import { bareDescent, nearestMinimum } from '../search/strategies/nearest.js';
import { conclusion } from './conclusion.js';

/** `minimize` with `global: true`. */
export function globally(run: Run, x0: Vector): Promise<Termination> {
  return searchGlobally(run, x0, {
    descend: bareDescent,
    *polish(setting, start) {
      const finding = yield* nearestMinimum(setting, start);
      const { noise, verdict } = finding;
      return { ...conclusion(finding), noise: noise.stepped ? 0 : noise.size, final: verdict === 'unbounded' };
    },
  });
}
