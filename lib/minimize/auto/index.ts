import type { Vector } from '../../arguments/vectors.js';
import { Ending } from '../ending.js';
import type { Run } from '../run.js';
import { Newton } from './newton.js';
import { Search } from './search.js';

export async function auto(run: Run, start: Vector): Promise<Ending> {
  const search = new Search(run, start);
  const x = new Float64Array(start);
  const [f] = await search.losses([x]);
  if (f === Infinity) return new Ending('notFinite', 'The loss is NaN or infinite at the start.');
  search.firstLoss = f;
  const verdict = await new Newton(search, { x, f }, run.settings.gradient !== undefined).descend();
  if (verdict === 'minimum') return new Ending('converged', 'Converged to a local minimum.');
  return new Ending('stalled', verdict);
}
