import { dot, lowest, vector } from './algebra.js';
import type { Search, Spot } from './search.js';

async function bestOf(search: Search, points: Float64Array[]): Promise<Spot> {
  const losses = await search.losses(points);
  const best = lowest(losses);
  return { x: points[best], f: losses[best] };
}

/** The start, or if its loss is not finite, a point nearby whose loss is. */
export async function foothold(search: Search, x: Float64Array): Promise<Spot | undefined> {
  let found = await bestOf(search, [x]);
  for (const share of [1e-3, 0.3, 1, 3]) {
    if (found.f < Infinity) break;
    const move = vector(search.n, (i) => search.size(x, i) * search.random.normal());
    const points = [move, move.map(Math.abs)].flatMap((way) => [share, -share].map((t) => search.moved(x, way, t)));
    found = await bestOf(search, points);
  }
  return found.f < Infinity ? found : undefined;
}

/** Tries parameters at other magnitudes, one by one. One that has no effect has often saturated an exponential. */
export async function tryMagnitudes(search: Search, { x, f }: Spot, coordinates: readonly number[]): Promise<void> {
  for (const i of coordinates) {
    const way = vector(search.n, (k) => (k === i ? x[i] || search.size(x, i) : 0));
    const scaled = (factors: number[]): Promise<Spot> =>
      bestOf(
        search,
        factors.map((factor) => search.moved(x, way, factor - 1)),
      );
    let [before, found] = [f, await scaled([0.3, 0.1, 0.01, 1e-3, 3, 30, -30])];
    for (let factor = 1e4; found.f < before && factor < 1e30; factor *= 1e3) {
      [before, found] = [found.f, await scaled([factor, -factor])];
    }
  }
}

/** The point at which the parameters are smallest along a line. Terms that cancel each other there stop doing so. */
export function slide(search: Search, { x }: Spot, way: Float64Array): Promise<Spot> {
  const relative = (v: Float64Array): Float64Array => v.map((entry, i) => entry / search.scale[i]);
  const [position, heading] = [relative(x), relative(way)];
  return bestOf(search, [search.moved(x, way, -dot(position, heading) / dot(heading, heading))]);
}
