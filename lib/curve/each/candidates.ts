// The starts that a batch tries where it was given none: the answers of other groups, and random draws.
import type { FitTable } from '../../fitting/batch/table.js';
import { anglesIn } from '../../formula/structure.js';
import { range } from '../../linalg/dense.js';
import { mapPaced } from '../../support/work.js';
import type { Work } from '../../support/work.js';
import { StartDistribution } from '../starts/distribution.js';
import { DRAW_COST } from '../starts/multistart.js';
import { StartSampler } from '../starts/sampler.js';
import type { Batch, Chunk } from './batch.js';

/** So many starts are drawn to suit the data of each of so many groups. */
const DRAWN = { starts: 64, groups: 4 };

/** A kind of group that is one in twenty is all but sure to be among so many. */
const MOST_ANSWERS = 128;

export class Candidates {
  readonly random: StartDistribution;
  /** A fair sample of the clean fits, in no order. */
  #answers: Float64Array[] = [];
  /** The latest answers that only a full search found. */
  readonly #found: Float64Array[] = [];
  readonly #draws: Float64Array[] = [];

  constructor(readonly batch: Batch) {
    this.random = new StartDistribution(batch.call.options.seed ?? 0, 1);
  }

  /** Takes its answers from these fits, unless it has had more before. */
  learn(table: FitTable, places: readonly number[]): void {
    const count = Math.min(places.length, MOST_ANSWERS);
    if (count < this.#answers.length) return;
    this.#answers = Array.from(this.random.distinct(count, places.length), (k) => table.x(places[k]).slice());
    this.#answers = this.random.shuffled(this.#answers);
  }

  /** Draws starts for some of these fits, unless it has before. */
  *draw({ groups }: Chunk, table: FitTable): Work<void> {
    const { batch, random } = this;
    const { parameters, model } = batch.typical;
    if (this.#draws.length > 0) return;
    for (const k of random.distinct(Math.min(DRAWN.groups, table.length), table.length)) {
      const group = groups[table.group(k)];
      const scalar = yield* batch.scalarOn(group);
      const sampler = new StartSampler(scalar, parameters, random, batch.rowsOf(group));
      if (anglesIn(model.formula.right).length > 0) yield* sampler.findPeaks();
      const fixed = Float64Array.from(parameters, ({ min, max }, j) => (min < max ? NaN : batch.startOf(group, j)));
      const cost = DRAW_COST * batch.common.programs.squares.full.length;
      this.#draws.push(...(yield* mapPaced(range(DRAWN.starts), cost, () => sampler.complete(fixed))));
    }
  }

  add(answer: Float64Array): void {
    if (this.#found.push(answer) > MOST_ANSWERS) this.#found.shift();
  }

  get all(): Float64Array[] {
    return [...this.#answers, ...this.#found, ...this.#draws];
  }
}
