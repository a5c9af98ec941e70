// Variable neighbourhood search (Mladenović and Hansen, 1997): where no neighbour is better, look in wider ones.
import type { Sample, Search } from '../../protocol.js';
import { inGroups } from './grid.js';
import type { Grid } from './grid.js';
import { Ruler } from './ruler.js';

/** A grid of up to this many points costs little more to try in full than to search. */
export const SMALL_GRID = 64;

/** The moves in two coordinates that are tried, for each move in one. */
const PAIRS_PER_NEIGHBOUR = 8;

/** What two changes to a list would come to, if they added up. */
const summed = (base: Float64Array, a = base, b = base): Float64Array => base.map((entry, j) => a[j] + b[j] - entry);

/** Moves in two coordinates at once, which follow a valley or a constraint. Those whose parts did best come first. */
function* pairs(grid: Grid, at: Sample): Search<Float64Array[]> {
  const moves = (yield* grid.sample(grid.neighbours(at.x))).map((to) => ({
    to,
    i: grid.differing(at.x, to.x) as number,
  }));
  const guesses = moves.flatMap(({ to: a, i: first }, k) =>
    moves
      .slice(0, k)
      .filter(({ i }) => i !== first)
      .map(({ to: b, i }) => ({
        x: a.x.with(i, b.x[i]),
        f: a.f + b.f - at.f,
        atMostZero: at.atMostZero && summed(at.atMostZero, a.atMostZero, b.atMostZero),
        zero: at.zero && summed(at.zero, a.zero, b.zero),
      })),
  );
  return guesses
    .sort(grid.order)
    .slice(0, PAIRS_PER_NEIGHBOUR * moves.length)
    .map(({ x }) => x);
}

/** A random point within this share of each range from `x`. A choice is drawn afresh with that probability. */
export function shaken(grid: Grid, x: Float64Array, share: number): Float64Array {
  const { domain, random } = grid.setting;
  const within = (length: number): number => share * length * (random.uniform() - 0.5);
  let point: Float64Array = x.slice();
  for (const i of grid.continuous) {
    point[i] = domain.shifted(i, x[i], within(domain.span(i) < Infinity ? domain.span(i) : 4 * domain.size(x, i)));
  }
  for (const integer of grid.integers) {
    const ruler = new Ruler(grid, integer);
    point = ruler.moved(point, within(ruler.range(x)));
  }
  for (const { index: i } of grid.choices) {
    if (random.uniform() < share) point[i] = Math.floor(random.uniform() * (domain.upper[i] + 1));
  }
  return point;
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
