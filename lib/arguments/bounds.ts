import { outOfRange, wrongType } from './errors.js';
import { checkLength, vectorType } from './vectors.js';
import type { Vector } from './vectors.js';

/** One `[lower, upper]` for each parameter. `null` or an infinity leaves a side open. */
export type Bounds = readonly (readonly (number | null)[] | null)[];

/** Checked bounds, in the parameters' precision. */
export interface Box {
  lower: Vector;
  upper: Vector;
}

function side(value: unknown, name: string, open: number): number {
  if (value === null) return open;
  if (typeof value !== 'number') throw wrongType(name, 'a number or null', value);
  if (Number.isNaN(value)) throw outOfRange(name, 'a number or null', value);
  return value;
}

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** The least Float32 that is not below x. */
function singleAtLeast(x: number): number {
  single[0] = x;
  if (single[0] < x) singleBits[0] += singleBits[0] < 0 ? -1 : 1;
  return single[0];
}

function pairAt(bounds: readonly unknown[], i: number, name: string): [number, number] {
  const pair = bounds[i] === null ? [null, null] : bounds[i];
  const label = `${name}[${i}]`;
  if (!Array.isArray(pair) || pair.length !== 2) throw wrongType(label, 'a [lower, upper] pair', pair);
  const lower = side(pair[0], `${label}[0]`, -Infinity);
  const upper = side(pair[1], `${label}[1]`, Infinity);
  if (lower > upper) throw outOfRange(label, 'a pair whose lower is not above its upper', pair);
  return [lower, upper];
}

/** Checks bounds for vectors like `like`. Float32 bounds are rounded inward, to stay within the user's. */
export function toBox(bounds: unknown, like: Vector, name = 'bounds'): Box | undefined {
  if (bounds === undefined) return undefined;
  if (!Array.isArray(bounds)) throw wrongType(name, 'an array of [lower, upper] pairs', bounds);
  checkLength(bounds, name, like.length);
  const Type = vectorType(like);
  const box = { lower: new Type(like.length), upper: new Type(like.length) };
  for (let i = 0; i < like.length; i++) {
    const [lower, upper] = pairAt(bounds, i, name);
    const inward = Type === Float32Array && singleAtLeast(lower) <= upper;
    box.lower[i] = inward ? singleAtLeast(lower) : lower;
    box.upper[i] = inward ? -singleAtLeast(-upper) : upper;
  }
  return box;
}

/** Checks bounds, and that `start` lies within them. */
export function boxAround(bounds: unknown, start: Vector, startName: string, name = 'bounds'): Box | undefined {
  const box = toBox(bounds, start, name);
  if (!box) return undefined;
  // A Float32 start that was written as its bound may have rounded past it.
  const round = vectorType(start) === Float32Array ? Math.fround : Number;
  for (let i = 0; i < start.length; i++) {
    if (start[i] >= box.lower[i] && start[i] <= box.upper[i]) continue;
    const [lower, upper] = pairAt(bounds as unknown[], i, name);
    if (start[i] < round(lower) || start[i] > round(upper)) {
      throw outOfRange(`${startName}[${i}]`, `within ${name}[${i}], from ${lower} to ${upper}`, start[i]);
    }
  }
  return box;
}

/** Moves `point` to the nearest place in the box, and returns it. */
export function project<V extends Vector>(point: V, box: Box | undefined): V {
  if (!box) return point;
  for (let i = 0; i < point.length; i++) {
    if (point[i] < box.lower[i]) point[i] = box.lower[i];
    else if (point[i] > box.upper[i]) point[i] = box.upper[i];
  }
  return point;
}

/** The coordinates that equal bounds do not fix. */
export function freeCoordinates(box: Box | undefined, length: number): Int32Array {
  const free = new Int32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (!box || box.lower[i] < box.upper[i]) free[count++] = i;
  return count < length ? free.slice(0, count) : free;
}
