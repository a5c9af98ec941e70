import { vector } from '../../linalg/dense.js';
import { HESSIAN_UP_TO } from '../derivatives/minimum.js';
import { scanMagnitudes, scatter } from '../methods/magnitudes.js';
import { bestOf, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';
import { lostInNoise } from '../tolerance.js';
import { descendAfresh, gains, ifLower } from './descent.js';
import type { Descent } from './descent.js';

/** A scan costs some thirty evaluations for each parameter, so it takes no more of them than this. */
const MOST_SCANNED = 10;

/** How many descents are tried from elsewhere, each from the best of so many draws for each parameter. */
const RESTARTS = { count: 5, draws: 10 };

/** The ways off a plateau, or out of a valley that has no end. */
export class Plateaus {
  /** Whether the parameters that were last scanned changed the loss at any magnitude. */
  responded = true;
  /** The loss on the last plateau, which is not searched twice. */
  #level = Infinity;

  constructor(readonly start: Sample) {}

  /**
   * Tries other magnitudes for the parameters that have lost their effect, then their mirror image, since an endless
   * valley often goes on past infinity, and then random restarts.
   */
  *leave(descent: Descent, idle: readonly number[]): Search<Descent | undefined> {
    const { setting, tolerance, at } = descent;
    const { domain } = setting;
    if (idle.length === 0 || lostInNoise(at) || this.#level - at.f <= tolerance.decisive(at.f)) return undefined;
    this.#level = at.f;
    const margin = tolerance.measurable(at);
    const differs = ({ f }: Sample): boolean => Math.abs(f - at.f) > margin && f < Infinity;
    function* restart(candidates: readonly Sample[]): Search<Descent | undefined> {
      const elsewhere = candidates.filter(differs);
      return elsewhere.length > 0 ? ifLower(descent, yield* descendAfresh(descent, bestOf(elsewhere))) : undefined;
    }

    const { lowest, responded } = yield* scanMagnitudes(setting, at, idle.slice(0, MOST_SCANNED), margin);
    this.responded = responded;
    let next = gains(descent, lowest) ? ifLower(descent, yield* descendAfresh(descent, lowest)) : undefined;
    if ((tolerance.exact(at) && at.f < this.start.f) || domain.free.length > HESSIAN_UP_TO) return next;
    next ??= yield* restart(
      yield* sample([
        domain.moved(
          at.x,
          vector(domain.n, (i) => (idle.includes(i) ? -2 * at.x[i] : 0)),
        ),
      ]),
    );
    for (let k = 0; k < RESTARTS.count && !next; k++) {
      const redrawn = k % 2 === 0 ? idle : domain.free;
      const centre = at.x.map((entry, i) => (redrawn.includes(i) ? this.start.x[i] : entry));
      const drawn = yield* scatter(setting, centre, redrawn, RESTARTS.draws * domain.free.length);
      // Parameters that the loss ignores wherever they are put are simply unused.
      if (!responded && redrawn.length < domain.free.length && !drawn.some(differs)) break;
      next = yield* restart(drawn);
    }
    return next;
  }
}
