// Variable neighbourhood search (Mladenović and Hansen, 1997): where no neighbour is better, look in wider ones.
import type { Sample, Search } from '../../protocol.js';
import { inGroups } from './grid.js';
import type { Grid } from './grid.js';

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

/** The first point beyond the neighbours that is better, if there is one. */
export function* lookWider(grid: Grid, at: Sample): Search<Sample | undefined> {
  const nearby = grid.size <= SMALL_GRID ? grid.everywhere(at.x) : yield* pairs(grid, at);
  for (const points of inGroups(nearby, grid.setting.width)) {
    const best = grid.best(yield* grid.sample(points));
    if (grid.beats(best, at)) return best;
  }
  return undefined;
}
