import { Best } from '../best.js';
import type { Sample } from '../protocol.js';
import { isRandom } from '../tolerance.js';
import type { SearchState } from './descent.js';

/** The ends of descents whose losses are much the same. */
interface Level {
  first: Sample;
  /** What was last found undetermined on it. A minimum that is no lower is only a dip in that plateau. */
  undetermined: number[];
  /** Whether other starts have been tried. */
  searched: boolean;
}

const levelAt = (first: Sample): Level => ({ first, undetermined: [], searched: false });

/** What a local search without constraints remembers from one descent to the next. */
export class History {
  readonly best: Best;
  level: Level;
  /** The loss after the last run of CMA-ES. */
  evolvedTo = Infinity;

  constructor(readonly start: Sample) {
    this.best = new Best(start);
    // Any descent ends far below this.
    this.level = levelAt({ x: start.x, f: Infinity });
  }

  /** Notes the end of a descent. A slight gain leaves the search on the same level. */
  arrive({ tolerance, at }: SearchState): void {
    // Under noise the lowest sample so far was only the luckiest.
    if (isRandom(at.noise)) this.best.sample = at;
    if (this.level.first.f - at.f > tolerance.decisive(at.f)) this.level = levelAt(at);
  }
}
