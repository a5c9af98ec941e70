import { copyOf } from '../../arguments/vectors.js';
import type { Vector } from '../../arguments/vectors.js';
import { pointAt } from '../../evaluators/points.js';
import type { Points } from '../../evaluators/points.js';
import type { Value } from '../protocol.js';

/** The best point so far. Until some loss is finite, that is the start. */
export class Incumbent {
  /** It is overwritten by the next better point. */
  readonly x: Vector;
  value: Value = { f: NaN };
  /** Which evaluation found it. Ties go to the earliest asked for, so the order of arrival does not matter. */
  ordinal = Infinity;
  /** The loss at the start. */
  first = NaN;

  constructor(x0: Vector) {
    this.x = copyOf(x0);
  }

  #prefers({ f }: Value, ordinal: number): boolean {
    const held = this.value.f;
    if (!Number.isFinite(held)) return Number.isFinite(f) || ordinal === 0;
    return Number.isFinite(f) && (f < held || (f === held && ordinal < this.ordinal));
  }

  offer(points: Points, j: number, value: Value, ordinal: number): void {
    if (ordinal === 0) this.first = value.f;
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
