import type { Vector } from '../arguments/vectors.js';
import { settingOf } from '../search/run/driver.js';
import { searchGlobally } from '../search/run/global.js';
import { Divergence } from '../search/run/journal/journal.js';
import type { Run } from '../search/run/run.js';
import type { Termination } from '../search/run/termination.js';
import { parametersOf } from '../search/space/start.js';
import { bayesianOpening, smallBudget, suitsOpening } from '../search/strategies/global/opening.js';
import { bareDescent, nearestMinimum } from '../search/strategies/nearest.js';
import { conclusion } from './conclusion.js';

function search(run: Run, x0: Vector, withOpening: boolean): Promise<Termination> {
  const { task } = run;
  return searchGlobally(run, x0, {
    opening: withOpening ? bayesianOpening(settingOf(run, x0), task.space, parametersOf(task), x0) : undefined,
    descend: bareDescent,
    *polish(setting, start) {
      const finding = yield* nearestMinimum(setting, start);
      const { noise, verdict } = finding;
      return { ...conclusion(finding), noise: noise.stepped ? 0 : noise.size, final: verdict === 'unbounded' };
    },
  });
}

/** `minimize` with `global: true`. A journal that was begun under another budget goes on in the way that it began. */
export async function globally(run: Run, x0: Vector): Promise<Termination> {
  const setting = settingOf(run, x0);
  if (!suitsOpening(setting)) return search(run, x0, false);
  const isSmall = run.budget.maxEvaluations <= smallBudget(setting);
  try {
    return await search(run, x0, isSmall);
  } catch (thrown) {
    if (!(thrown instanceof Divergence)) throw thrown;
    run.begin();
    return search(run, x0, !isSmall);
  }
}
