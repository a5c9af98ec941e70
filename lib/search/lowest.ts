import { pointAt } from '../evaluators/points.js';
import { lowest } from '../linalg/dense.js';
import { intercepted, values } from './protocol.js';
import type { Sample, Search, Value } from './protocol.js';

/** The lowest sample that a search has been told of, whichever of its parts asked for it. */
export class Lowest {
  constructor(public sample: Sample) {}

  watch<Result>(search: Search<Result>): Search<Result> {
    return intercepted(search, (points) => this.#values(points));
  }

  *#values(points: Parameters<typeof values>[0]): Search<Value[]> {
    const told = yield* values(points);
    const j = lowest(told.map(({ f }) => f));
    if (told[j].f < this.sample.f) this.sample = { ...told[j], x: new Float64Array(pointAt(points, j)) };
    return told;
  }
}
