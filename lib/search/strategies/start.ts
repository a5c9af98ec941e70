import { vector } from '../../linalg/dense.js';
import type { Setting } from '../domain.js';
import { bestOf, sample } from '../protocol.js';
import type { Sample, Search } from '../protocol.js';

/** How far, in the parameters' sizes, to look for a finite loss: first past a lone singularity, then past a region. */
const DISTANCES = [1e-3, 0.3, 1, 3];

/** The start or, if its loss is not finite, a point nearby whose loss is. */
export function* finiteStart({ domain, random }: Setting, x: Float64Array): Search<Sample | undefined> {
  let [found] = yield* sample([x]);
  for (const distance of DISTANCES) {
    if (found.f < Infinity) break;
    const move = vector(domain.n, (i) => domain.size(x, i) * random.normal());
    // Many losses need every parameter positive, which a random move of many is unlikely to give.
    const points = [move, move.map(Math.abs)].flatMap((way) =>
      [distance, -distance].map((t) => domain.moved(x, way, t)),
    );
    found = bestOf(yield* sample(points));
  }
  return found.f < Infinity ? found : undefined;
}
