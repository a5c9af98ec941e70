// What a result remembers of its run, so that it can be drawn.
import type { Vector } from '../../arguments/vectors.js';
import { Memory } from '../../support/memory.js';
import { isConstrained, violationOf } from '../feasibility.js';
import type { Value } from '../protocol.js';
import type { Space } from '../space/space.js';

/** A run is thinned to between half this many improvements and all of them: about one for each pixel of a chart. */
const MOST_MOMENTS = 500;

/** The parameters whose paths are kept. */
export const MOST_PATHS = 100;

/** And those whose starts are. A model of a million weights should not keep them twice. */
const MOST_STARTS = 10_000;

export interface Moment {
  nfev: number;
  fun: number;
  violation: number;
  x: Vector;
}

/** How a run's best point improved, evenly thinned, in memory that does not grow with its length. */
export class Course {
  /** Whether the loss has constraints. */
  constrained = false;
  /** The first values of the start. */
  readonly start: Vector;
  /** Each moment's numbers in turn. The latest is always there, and gives way to the next unless it is one to keep. */
  #numbers: number[] = [];
  readonly #width: number;
  #kept = 0;
  #stride = 1;
  #count = 0;

  constructor(
    x0: Vector,
    readonly space: Space,
    readonly sign: 1 | -1,
  ) {
    this.start = space.outward(x0.subarray(0, MOST_STARTS));
    this.#width = 3 + Math.min(x0.length, MOST_PATHS);
  }

  add(nfev: number, value: Value, coordinates: Vector): void {
    const [numbers, width] = [this.#numbers, this.#width];
    let at = this.#kept * width;
    this.constrained ||= isConstrained(value);
    numbers[at++] = nfev;
    numbers[at++] = this.sign * value.f;
    numbers[at++] = violationOf(value);
    for (let i = 0; i < width - 3; i++) numbers[at++] = coordinates[i];
    if (this.#count++ % this.#stride !== 0 || ++this.#kept <= MOST_MOMENTS) return;
    this.#numbers = numbers.filter((_, k) => Math.floor(k / width) % 2 === 0);
    this.#kept = this.#numbers.length / width;
    this.#stride *= 2;
  }

  /** In the user's values. */
  moments(): Moment[] {
    return Array.from({ length: this.#numbers.length / this.#width }, (_, k) => {
      const [nfev, fun, violation, ...x] = this.#numbers.slice(k * this.#width, (k + 1) * this.#width);
      return { nfev, fun, violation, x: this.space.outward(Float64Array.from(x)) };
    });
  }
}

/** With the milliseconds that the run took. */
export const courses = new Memory<{ course: Course; elapsed: number }>();
