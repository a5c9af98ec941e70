import type { Box } from '../arguments/bounds.js';
import { outOfRange } from '../arguments/errors.js';
import { vectorType } from '../arguments/vectors.js';
import type { Vector } from '../arguments/vectors.js';
import { ask } from '../evaluators/ask.js';
import type { EvaluateOptions, Evaluator } from '../evaluators/evaluator.js';
import { BASE, Probes } from '../evaluators/points.js';
import type { Points } from '../evaluators/points.js';

/** A computation that yields points and is told their losses, so that it need not know who evaluates them. */
export type Inquiry<Result> = Generator<Points, Result, Float64Array>;

export async function answer<Result>(
  inquiry: Inquiry<Result>,
  evaluator: Evaluator,
  options?: EvaluateOptions,
): Promise<Result> {
  let next = inquiry.next();
  while (!next.done) next = inquiry.next(await ask(evaluator, next.value, options));
  return next.value;
}

export interface DifferenceRequest {
  /** A point within the box. */
  theta: Vector;
  box?: Box;
  /** The coordinates to probe; all of them if absent. */
  coordinates?: Int32Array;
  /** The signed distance for the `j`th of those coordinates. */
  distance: (j: number) => number;
  /** Probe both sides where the box has room. */
  central?: boolean;
  /** The loss at `theta`, if it is known. Otherwise it joins the first batch. */
  base?: number;
}

/** The probes on one side: how far each really moved, and its loss, which is NaN where there is no usable one. */
export interface Side {
  moved: Float64Array;
  losses: Float64Array;
}

export interface Differences {
  base: number;
  /** One for each coordinate asked for; NaN where it is fixed, or no probe gave a finite loss. */
  slopes: Float64Array;
  sides: [Side, Side];
}

const precisions = {
  double: { epsilon: Number.EPSILON, round: (x: number) => x },
  single: { epsilon: 2 ** -23, round: Math.fround },
};

/** Where a probe of coordinate `i` lands on the side that it tries first, and on the other. */
function places({ theta, box }: DifferenceRequest, i: number, distance: number, single: boolean): [number, number] {
  const { epsilon, round } = single ? precisions.single : precisions.double;
  const x = theta[i];
  let h = Math.abs(distance);
  // A unit in the last place is at most ε·|x|, so the logarithm is seldom needed.
  if (h < 1000 * epsilon * Math.abs(x) && h < 1000 * epsilon * 2 ** Math.floor(Math.log2(Math.abs(x)))) {
    h = Math.sqrt(epsilon) * Math.abs(x);
  }
  const [freeUp, freeDown] = [round(x + h), round(x - h)];
  const up = box ? Math.min(freeUp, box.upper[i]) : freeUp;
  const down = box ? Math.max(freeDown, box.lower[i]) : freeDown;
  const unhindered = up === freeUp && down === freeDown;
  const upFirst = unhindered ? distance > 0 : up === freeUp || (down !== freeDown && up - x >= x - down);
  return upFirst ? [up, down] : [down, up];
}

/** Finite differences under the library's rules for rounding, bounds and losses that are not finite. */
export function* differences(request: DifferenceRequest): Inquiry<Differences> {
  const { theta, coordinates, central = false } = request;
  const count = coordinates?.length ?? theta.length;
  const coordinate = (j: number): number => (coordinates ? coordinates[j] : j);
  const single = vectorType(theta) === Float32Array;
  // Slot j is the first side of the jth coordinate, and slot count + j its other side.
  const memory = new Float64Array(7 * count).fill(NaN);
  const [targets, moved, losses, slopes] = [0, 2, 4, 6].map((at) => memory.subarray(at * count, (at + 2) * count));
  let base = request.base;

  function* probe(slots: number[]): Inquiry<void> {
    const usable = slots.filter((slot) => moved[slot] !== 0 && Number.isFinite(moved[slot]));
    const first = base === undefined ? 1 : 0;
    if (first + usable.length === 0) return;
    const indices = new Int32Array(first + usable.length).fill(BASE);
    const values = new Float64Array(indices.length);
    usable.forEach((slot, k) => {
      indices[first + k] = coordinate(slot % count);
      values[first + k] = targets[slot];
    });
    const told = yield new Probes(theta, indices, values);
    base ??= told[0];
    if (!Number.isFinite(base)) throw outOfRange('the loss at the current parameters', 'finite', base);
    usable.forEach((slot, k) => (losses[slot] = Number.isFinite(told[first + k]) ? told[first + k] : NaN));
  }

  const firstRound: number[] = [];
  const bothSides = (j: number): boolean => central && Math.abs(moved[count + j]) > 0.99 * Math.abs(moved[j]);
  for (let j = 0; j < count; j++) {
    const i = coordinate(j);
    [targets[j], targets[count + j]] = places(request, i, request.distance(j), single);
    moved[j] = targets[j] - theta[i];
    moved[count + j] = targets[count + j] - theta[i];
    firstRound.push(j);
    if (bothSides(j)) firstRound.push(count + j);
  }
  yield* probe(firstRound);
  const failed = firstRound.filter((j) => j < count && Number.isNaN(losses[j]) && !bothSides(j));
  if (failed.length > 0) yield* probe(failed.map((j) => count + j));

  const centre = base ?? NaN;
  for (let j = 0; j < count; j++) {
    const other = count + j;
    if (Number.isNaN(losses[other])) slopes[j] = (losses[j] - centre) / moved[j];
    else if (Number.isNaN(losses[j])) slopes[j] = (losses[other] - centre) / moved[other];
    else slopes[j] = (losses[j] - losses[other]) / (moved[j] - moved[other]);
  }
  const side = (at: number): Side => ({
    moved: moved.subarray(at, at + count),
    losses: losses.subarray(at, at + count),
  });
  return { base: centre, slopes, sides: [side(0), side(count)] };
}
