import { Ending } from '../../search/run/ending.js';
import type { Verdict } from './gauge.js';
import { measureNoise } from './noise.js';
import type { Search } from './search.js';

const messages = {
  minimum: 'Converged to a local minimum.',
  flat: 'Converged, but the loss is nearly flat in some direction here, so it may not determine every parameter.',
  rough: 'Converged: the loss is not smooth here, and a search around this point found nothing lower.',
  extreme: 'A parameter is too far from 1 for its curvature to be a number. Change its units.',
  level: 'The loss hardly responds to the parameters, however widely they are probed. Try another start.',
};

/** The best of many noisy losses is low by luck, so the gain is judged on fresh ones. */
async function underNoise(search: Search): Promise<Ending> {
  const fresh = await measureNoise(search, search.best);
  const size = Math.max(search.noise, fresh.size);
  const noise = `noise in the loss, about ${Number(size.toPrecision(1))},`;
  return search.firstLoss - fresh.mean > 6 * size
    ? new Ending('converged', `Converged as far as the ${noise} allows.`)
    : new Ending('stalled', `The ${noise} hides any gain on the start. Average more samples in each evaluation.`);
}

/** What to tell the user of a point from which nothing lower can be found. */
export async function conclusion(search: Search, verdict: Verdict): Promise<Ending> {
  const { noise, stepped, firstLoss, run } = search;
  const [size, gain] = [Math.abs(run.best.value.f), firstLoss - run.best.value.f];
  const { x } = search.best;
  if (search.movable.some((i) => Math.abs(Math.log10(search.size(x, i))) > 145))
    return new Ending('stalled', messages.extreme);
  if (verdict === 'level' && gain <= 1e-3 * size) return new Ending('stalled', messages.level);
  if (!stepped && noise > 1e-6 * gain && (gain > 20 * noise || noise > 1e-9 * size)) return underNoise(search);
  return new Ending('converged', messages[verdict === 'minimum' || verdict === 'rough' ? verdict : 'flat']);
}
