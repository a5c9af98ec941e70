import { copyOf } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';

/** The index of a probe that moves nothing: the base point itself. */
export const BASE = -1;

/** Points that each differ from `base` in one coordinate: O(n + k) numbers in place of O(n·k). */
export class Probes {
  constructor(
    readonly base: Vector,
    /** The coordinate that each probe moves, or {@link BASE}. */
    readonly indices: Int32Array,
    /** Where it moves that coordinate to. A place, unlike a distance, cannot round differently elsewhere. */
    readonly values: Float64Array,
  ) {}

  get length(): number {
    return this.indices.length;
  }

  slice(start: number, end?: number): Probes {
    return new Probes(this.base, this.indices.subarray(start, end), this.values.subarray(start, end));
  }
}

/** What the library asks evaluators for. Nobody changes these until the answer is in. */
export type Points = readonly Vector[] | Probes;

/** A copy of point `j`, written over `into` if that is given. */
export function pointAt(points: Points, j: number, into?: Vector): Vector {
  const probing = points instanceof Probes;
  const source = probing ? points.base : points[j];
  into?.set(source);
  const point = into ?? copyOf(source);
  if (probing && points.indices[j] !== BASE) point[points.indices[j]] = points.values[j];
  return point;
}
