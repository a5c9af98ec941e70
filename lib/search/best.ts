import { pointAt } from '../evaluators/points.js';
import type { Probes } from '../evaluators/points.js';
import { compare } from './feasibility.js';
import { intercepted, values } from './protocol.js';
import type { Sample, Search, Value } from './protocol.js';

/** The best sample that a search has been told of, whichever of its parts asked for it. */
export class Best {
  /** Whether any other finite loss than its own has been seen. */
  varied = false;

  constructor(
    public sample: Sample,
    /** By how much a feasible point may break a constraint. */
    readonly tolerance = 0,
  ) {}

  /** Takes in a round. Of samples that tie, the earliest stays. */
  offer(points: readonly Float64Array[] | Probes, told: readonly Value[]): void {
    const isBetter = (a: Value, b: Value): boolean => compare(a, b, this.tolerance) < 0;
    const j = told.reduce((least, value, k) => (isBetter(value, told[least]) ? k : least), 0);
    this.varied ||= told.some(({ f }) => f < Infinity && f !== this.sample.f);
    if (isBetter(told[j], this.sample)) this.sample = { ...told[j], x: new Float64Array(pointAt(points, j)) };
  }

  /** The same search, whose every round is offered. */
  watch<Result>(search: Search<Result>): Search<Result> {
    return intercepted(search, (points) => this.#offered(points));
  }

  *#offered(points: readonly Float64Array[] | Probes): Search<Value[]> {
    const told = yield* values(points);
    this.offer(points, told);
    return told;
  }
}
