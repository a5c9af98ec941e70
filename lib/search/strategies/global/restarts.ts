import type { Probes } from '../../../evaluators/points.js';
import { range } from '../../../linalg/dense.js';
import { compare } from '../../feasibility.js';
import { brentStep } from '../../methods/brent-step.js';
import type { MixedSetting } from '../../methods/discrete/grid.js';
import { sample, values } from '../../protocol.js';
import type { Sample, Search, Value } from '../../protocol.js';
import type { LocalSearches } from './local-searches.js';
import type { Minima } from './minima.js';
import type { SearchRegion } from './region.js';

/** A start is the best of up to this many draws for each parameter. Many favour deep basins; one favours none. */
const MOST_DRAWS = 4;

/** Among many parameters, more draws than this would only take memory. */
const DRAWS_AT_ONCE = 200;

/** The least and the most that a hop moves a parameter, as shares of its window, which has this reach if it is open. */
const HOP = { least: 0.02, most: 0.3, reach: 2 };

/** The first scan ends after this many probes of each coordinate without a gain. Each later one is more patient, up to a limit. */
const SCAN_PATIENCE = { first: 25, most: 200 };

/** A round of a scan fills this share of a wide evaluator. */
const SCAN_WIDTH = 0.75;

/** The ways to look for another minimum. Each is a search that ends in a descent, and is given the number of its turn. */
export class Restarts {
  readonly setting: MixedSetting;
  readonly #k: number;

  constructor(
    readonly region: SearchRegion,
    readonly minima: Minima,
    readonly descents: LocalSearches,
  ) {
    this.setting = region.setting;
    this.#k = this.setting.domain.free.length;
  }

  #order = (a: Sample, b: Sample): number => compare(a, b, this.setting.tolerance);

  #logUniform(least: number, most: number): number {
    return least * (most / least) ** this.setting.random.uniform();
  }

  /** Multistart, from the best of a few random points. */
  *restart(turn: number): Search<void> {
    const { region } = this;
    const count = Math.floor(this.#logUniform(1, Math.min(MOST_DRAWS * (this.#k + 1), DRAWS_AT_ONCE)));
    const drawn = yield* sample(range(count).map(() => region.admit(region.draw(turn))));
    yield* this.descents.from(drawn.sort(this.#order)[0], true);
  }

  /** Monotonic basin hopping (Leary, 2000). Every other hop moves only a few parameters, but further. */
  *hop(turn: number, from: Sample): Search<void> {
    const { domain, random } = this.setting;
    const { widths } = this.region.window(from.x, turn, HOP.reach);
    const count = turn % 2 === 0 ? this.#k : Math.floor(this.#logUniform(1, this.#k));
    const share = this.#logUniform(HOP.least * Math.sqrt(this.#k / count), HOP.most);
    const move = new Float64Array(domain.n);
    for (const j of random.distinct(count, this.#k)) {
      const i = domain.free[j];
      move[i] = Math.max(share * widths[i], Number(this.region.isWhole(i))) * random.normal();
    }
    const [start] = yield* sample([this.region.admit(domain.moved(from.x, move))]);
    yield* this.descents.from(start, false);
  }

  *#merits(points: Probes): Search<Value[]> {
    return (yield* values(points)).map((value) => ({ f: this.minima.merit(value) }));
  }

  /** A global search along each coordinate through a minimum. */
  *scan(turn: number, from: Sample): Search<void> {
    const { region, setting } = this;
    const { lower, upper } = region.window(from.x, turn);
    const x = yield* brentStep(
      {
        ranges: setting.domain.free.map((i) => ({
          index: i,
          lower: lower[i],
          upper: upper[i],
          whole: region.isWhole(i),
        })),
        random: setting.random,
        each: Math.ceil((SCAN_WIDTH * setting.width) / this.#k),
        judge: (probes) => this.#merits(probes),
        patience: Math.min(SCAN_PATIENCE.first * (turn + 1), SCAN_PATIENCE.most),
        margin: this.minima.margin(from.f),
      },
      { x: from.x, f: this.minima.merit(from) },
    );
    const [end] = yield* sample([x]);
    if (this.minima.beats(end, from)) yield* this.descents.from(end, false);
  }
}
