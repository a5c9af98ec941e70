import type { Vector } from '../arguments/vectors.js';
import { bareDescent, nearestMinimum } from '../search/plans/nearest.js';
import type { Ending } from '../search/run/ending.js';
import { searchGlobally } from '../search/run/global.js';
import type { Run } from '../search/run/run.js';
import { conclusion } from './conclusion.js';

/** `minimize` with `global: true`. */
export function globally(run: Run, x0: Vector): Promise<Ending> {
  return searchGlobally(run, x0, {
    descend: bareDescent,
    *polish(setting, start) {
      const finding = yield* nearestMinimum(setting, start);
      const { noise, verdict } = finding;
      return { finding, noise: noise.stepped ? 0 : noise.size, final: verdict === 'unbounded' };
    },
    conclude: ({ finding }) => conclusion(finding),
  });
}
