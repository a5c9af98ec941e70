// Variable neighbourhood search (Mladenović and Hansen, 1997): where no neighbour is better, look in wider ones.
import { range } from '../../../linalg/dense.js';
import { isConstrained, isFeasible } from '../../feasibility.js';
import type { Sample, Search } from '../../protocol.js';
import { inGroups } from './grid.js';
import type { Grid } from './grid.js';
import { IntegerAxis } from './integer-axis.js';

/** A grid of up to this many points costs little more to try in full than to search. */
export const SMALL_GRID = 64;

/** The moves in two coordinates that are tried, for each move in one. */
const PAIRS_PER_NEIGHBOUR = 8;

/** Two integers may trade against each other in any ratio of numbers up to this, as under `2·a + 3·b = 60`. */
const LONGEST_TRADE = 5;

/** A neighbour, the coordinate in which it differs, and how many times its move is made. */
interface Move {
  to: Sample;
  i: number;
  times: number;
}

/** Where two moves lead, and what would be found there if their effects added up. */
function guess(grid: Grid, at: Sample, a: Move, b: Move): Sample {
  const sum = (of: (sample: Sample) => number): number =>
    of(at) + a.times * (of(a.to) - of(at)) + b.times * (of(b.to) - of(at));
  const list = (key: 'atMostZero' | 'zero'): Float64Array | undefined =>
    at[key]?.map((_, j) => sum((sample) => sample[key]?.[j] ?? NaN));
  const x = [a, b].reduce(
    (point, { i }) =>
      grid.placed(
        point,
        i,
        sum((sample) => sample.x[i]),
      ),
    a.to.x,
  );
  return { x, f: sum(({ f }) => f), atMostZero: list('atMostZero'), zero: list('zero') };
}

/**
 * Moves in two coordinates at once, which follow a valley or a constraint. Those whose parts did best come first. Longer
 * moves are tried only where they promise to meet the constraints and to gain.
 */
function* pairs(grid: Grid, at: Sample): Search<Float64Array[]> {
  const neighbours = yield* grid.sample(grid.neighbours(at.x));
  const moves = neighbours.flatMap((to) => {
    const i = grid.differing(at.x, to.x) as number;
    const trades = isConstrained(at) && grid.integers.some(({ index }) => index === i);
    return range(trades ? LONGEST_TRADE : 1).map((k) => ({ to, i, times: k + 1 }));
  });
  const short: Sample[] = [];
  const long: (Sample & { length: number })[] = [];
  for (const a of moves) {
    for (const b of moves.filter(({ i }) => i < a.i)) {
      const guessed = guess(grid, at, a, b);
      if (a.times + b.times === 2) short.push(guessed);
      else if (isFeasible(guessed, grid.setting.tolerance) && grid.beats(guessed, at))
        long.push({ ...guessed, length: a.times + b.times });
    }
  }
  return [
    ...short.sort(grid.order).slice(0, PAIRS_PER_NEIGHBOUR * neighbours.length),
    ...long.sort((a, b) => a.length - b.length).slice(0, neighbours.length),
  ].map(({ x }) => x);
}

/** `x`, with these coordinates drawn afresh: from the whole of their ranges, or around `x` where those are open. */
export function shaken(grid: Grid, x: Float64Array, among = grid.domain.free): Float64Array {
  const { domain, random, discrete } = grid.setting;
  return among.reduce((point, i) => {
    const [share, bounded] = [random.uniform(), domain.span(i) < Infinity];
    const from = bounded ? point.with(i, domain.lower[i]) : point;
    const along = (length: number): number => (bounded ? share : share - 0.5) * length;
    const kind = discrete.find(({ index }) => index === i);
    if (!kind) return from.with(i, domain.shifted(i, from[i], along(bounded ? domain.span(i) : 4 * domain.size(x, i))));
    if (kind.kind === 'choice') return point.with(i, Math.floor(along(domain.span(i) + 1)));
    const axis = new IntegerAxis(grid, kind);
    return axis.moved(from, along(axis.range(x)));
  }, x);
}

/** The first point beyond the neighbours that is better, if there is one. */
export function* lookWider(grid: Grid, at: Sample): Search<Sample | undefined> {
  const nearby = grid.size <= SMALL_GRID ? grid.everywhere(at.x) : yield* pairs(grid, at);
  for (const points of inGroups(nearby, grid.setting.width)) {
    const best = grid.best(yield* grid.sample(points));
    if (grid.beats(best, at)) return best;
  }
  return undefined;
}
