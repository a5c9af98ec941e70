import { together } from '../../protocol.js';
import type { Sample, Search } from '../../protocol.js';
import type { Discrete } from '../../space/space.js';
import { inGroups } from './grid.js';
import type { Grid } from './grid.js';
import { IntegerAxis } from './integer-axis.js';

/** A stride that finds nothing better is divided by this. */
const CONTRACTION = 4;

/** Where the parabola through three samples is lowest, if the middle one is the best and has two sides. */
function vertex(axis: IntegerAxis, line: Sample[], best: Sample): number | undefined {
  const offsets = line
    .map(({ x, f }) => ({ run: axis.distance(best.x, x), rise: f - best.f }))
    .sort((a, b) => a.run - b.run);
  const [p, q] = [offsets.findLast(({ run }) => run < 0), offsets.find(({ run }) => run > 0)];
  if (!p || !q) return undefined;
  const run = (p.rise * q.run ** 2 - q.rise * p.run ** 2) / (2 * (p.rise * q.run - q.rise * p.run));
  return run > p.run && run < q.run ? run : undefined;
}

/**
 * Coordinate search over discrete coordinates, with the continuous ones held. Each integer has a stride of its own,
 * which doubles while it gains and shrinks to 1 when it does not, as in Liuzzi, Lucidi and Rinaldi's (2012) line search.
 */
export class CoordinateSearch {
  readonly #strides = new Map<number, number>();
  /** Whether the last sweep looked no further than the neighbours. */
  fine = true;

  constructor(
    readonly grid: Grid,
    readonly among: readonly Discrete[],
    /** The first stride, as a share of each integer's range. */
    readonly share: number,
  ) {}

  *#alongInteger(from: Sample, integer: Discrete): Search<Sample> {
    const { grid } = this;
    const axis = new IntegerAxis(grid, integer);
    const i = integer.index;
    const stride = this.#strides.get(i) ?? this.share * axis.range(from.x);
    const sides = [axis.stepped(from.x, stride), axis.stepped(from.x, -stride)];
    const coarse = sides.some((x) => Math.abs(x[i] - from.x[i]) > 1);
    if (coarse) this.fine = false;

    const line = [from, ...(yield* grid.sample(sides))];
    let best = grid.best(line);
    for (let previous = from; grid.beats(best, previous); best = grid.best(line)) {
      line.push(...(yield* grid.sample([axis.stepped(best.x, 2 * axis.distance(previous.x, best.x))])));
      previous = best;
    }
    const run = vertex(axis, line, best);
    if (run !== undefined) best = grid.best([best, ...(yield* grid.sample([axis.moved(best.x, run)]))]);

    if (!grid.beats(best, from)) best = from;
    this.#strides.set(i, Math.max(Math.abs(axis.distance(from.x, best.x)) / 2, coarse ? stride / CONTRACTION : stride));
    return best;
  }

  *#along(from: Sample, discrete: Discrete): Search<Sample> {
    if (discrete.kind !== 'choice') return yield* this.#alongInteger(from, discrete);
    const best = this.grid.best([from, ...(yield* this.grid.sample(this.grid.neighbours(from.x, [discrete])))]);
    return this.grid.beats(best, from) ? best : from;
  }

  /** Each coordinate in turn. A wide evaluator takes several at once, and then the sum of their moves. */
  *sweep(at: Sample): Search<Sample> {
    const { grid } = this;
    this.fine = true;
    for (const group of inGroups(this.among, grid.setting.width / 2)) {
      const ends = yield* together(group.map((discrete) => this.#along(at, discrete)));
      const sum = group.reduce((x, { index }, k) => x.with(index, ends[k].x[index]), at.x);
      const several = ends.filter((end) => end !== at).length > 1;
      at = grid.best([at, ...ends, ...(yield* grid.sample(several ? [sum] : []))]);
    }
    return at;
  }
}
