import { copyOf } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { pointAt } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import { compare } from '../feasibility.js';
import type { Value } from '../protocol.js';

/** The best point so far. Until some loss is finite, that is the start. */
export class Incumbent {
  /** It is overwritten by the next better point. */
  readonly x: Vector;
  value: Value = { f: NaN };
  /** Which evaluation found it. Ties go to the earliest asked for, so the order of arrival does not matter. */
  ordinal = Infinity;

  constructor(
    x0: Vector,
    readonly tolerance: number,
  ) {
    this.x = copyOf(x0);
  }

  #prefers(value: Value, ordinal: number): boolean {
    const order = compare(value, this.value, this.tolerance);
    if (order !== 0) return order < 0;
    return Number.isFinite(value.f) ? ordinal < this.ordinal : ordinal === 0;
  }

  offer(points: Points, j: number, value: Value, ordinal: number): void {
    if (!this.#prefers(value, ordinal)) return;
    pointAt(points, j, this.x);
    [this.value, this.ordinal] = [value, ordinal];
  }

  /** Takes an evaluated point in place of the lowest, whose value has turned out not to be trusted. */
  overrule(x: ArrayLike<number>, value: Value): void {
    this.x.set(x);
    this.value = value;
  }
}
