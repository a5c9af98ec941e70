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

/** A parameter that has grown by this factor for next to no gain is on its way along an endless valley. */
const DRIFT = 2;

/** The ends of descents whose losses are much the same. */
interface Level {
  first: Sample;
  undetermined: number[];
  searched: boolean;
}

const levelAt = (first: Sample): Level => ({ first, undetermined: [], searched: false });

/** The ways off a plateau, or out of a valley that has no end. */
export class Plateaus {
  /** Whether the parameters that were last scanned changed the loss at any magnitude. */
  responded = true;
  #level: Level;

  constructor(readonly start: Sample) {
    // Any descent ends far below this.
    this.#level = levelAt({ x: start.x, f: Infinity });
  }

  /** What was last found undetermined on this level. A minimum that is no lower is a mere dent. */
  get undetermined(): number[] {
    return this.#level.undetermined;
  }

  /** Notes the end of a descent. A slight gain leaves the search on the same level. */
  arrive({ tolerance, at }: Descent): void {
    if (this.#level.first.f - at.f > tolerance.decisive(at.f)) this.#level = levelAt(at);
  }

  note(undetermined: readonly number[]): void {
    if (undetermined.length > 0) this.#level.undetermined = [...undetermined];
  }

  /**
   * Tries other magnitudes for the parameters that have lost their effect, then their mirror image, since an endless
   * valley often goes on past infinity, and then random restarts. No level is searched twice.
   */
  *leave(descent: Descent, suspects: readonly number[]): Search<Descent | undefined> {
    const { setting, tolerance, at } = descent;
    const { domain } = setting;
    const level = this.#level;
    const drifted = (i: number): boolean => Math.abs(at.x[i]) > DRIFT * domain.size(level.first.x, i);
    const idle = suspects.length > 0 ? suspects : domain.free.filter(drifted);
    if (idle.length === 0 || level.searched || lostInNoise(at)) return undefined;
    level.searched = true;
    if (suspects.length === 0) this.note(idle);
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
