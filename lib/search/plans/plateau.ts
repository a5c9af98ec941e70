import { vector } from '../../linalg/dense.js';
import { HESSIAN_UP_TO } from '../derivatives/minimum.js';
import { scanMagnitudes, scatter } from '../methods/magnitudes.js';
import { bestOf, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { descendAfresh, gains, ifLower } from './descent.js';
import type { Descent } from './descent.js';

/** A scan costs some thirty evaluations for each parameter, so it takes no more of them than this. */
const MOST_SCANNED = 10;

/** How many descents are tried from elsewhere, each from the best of so many draws for each parameter. */
const RESTARTS = { count: 5, draws: 10 };

export interface Exploration {
  next?: Descent;
  /** Whether the undetermined parameters changed the loss at any magnitude. */
  responded: boolean;
}

/**
 * Looks for a way off a plateau, or out of a valley that has no end: other magnitudes for the undetermined parameters,
 * then their mirror image, since such a valley often goes on past infinity, and then random restarts.
 */
export function* leavePlateau(descent: Descent, start: Sample, undetermined: readonly number[]): Search<Exploration> {
  const { setting, tolerance, at } = descent;
  const { domain } = setting;
  const margin = tolerance.measurable(at);
  function* restart(candidates: readonly Sample[]): Search<Descent | undefined> {
    const elsewhere = candidates.filter(({ f }) => Math.abs(f - at.f) > margin && f < Infinity);
    return elsewhere.length > 0 ? ifLower(descent, yield* descendAfresh(descent, bestOf(elsewhere))) : undefined;
  }

  const { lowest, responded } = yield* scanMagnitudes(setting, at, undetermined.slice(0, MOST_SCANNED), margin);
  let next = gains(descent, lowest) ? ifLower(descent, yield* descendAfresh(descent, lowest)) : undefined;
  if ((tolerance.exact(at) && at.f < start.f) || domain.free.length > HESSIAN_UP_TO) return { next, responded };
  const mirror = vector(domain.n, (i) => (undetermined.includes(i) ? -2 * at.x[i] : 0));
  next ??= yield* restart(yield* sample([domain.moved(at.x, mirror)]));
  for (let k = 0; k < RESTARTS.count && !next; k++) {
    const redrawn = k % 2 === 0 ? undetermined : domain.free;
    const centre = at.x.map((entry, i) => (redrawn.includes(i) ? start.x[i] : entry));
    const drawn = yield* scatter(setting, centre, redrawn, RESTARTS.draws * domain.free.length);
    // Parameters that the loss ignores wherever they are put are simply unused.
    if (!responded && redrawn.length < domain.free.length && drawn.every(({ f }) => Math.abs(f - at.f) <= margin))
      break;
    next = yield* restart(drawn);
  }
  return { next, responded };
}
