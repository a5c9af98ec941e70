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

export function answerNow<Result>(inquiry: Inquiry<Result>, losses: (points: Points) => Float64Array): Result {
  let next = inquiry.next();
  while (!next.done) next = inquiry.next(losses(next.value));
  return next.value;
}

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

function newSide(count: number): Side {
  return { moved: new Float64Array(count), losses: new Float64Array(count).fill(NaN) };
}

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
  const sides: [Side, Side] = [newSide(count), newSide(count)];
  const targets = [new Float64Array(count), new Float64Array(count)];
  let base = request.base;

  // A slot is 2j for the first side of the jth coordinate, and 2j + 1 for its other side.
  function* probe(slots: number[]): Inquiry<void> {
    const first = base === undefined ? 1 : 0;
    if (first + slots.length === 0) return;
    const indices = new Int32Array(first + slots.length).fill(BASE);
    const values = new Float64Array(indices.length);
    slots.forEach((slot, k) => {
      indices[first + k] = coordinate(slot >> 1);
      values[first + k] = targets[slot & 1][slot >> 1];
    });
    const told = yield new Probes(theta, indices, values);
    base ??= told[0];
    if (!Number.isFinite(base)) throw outOfRange('the loss at the current parameters', 'finite', base);
    slots.forEach((slot, k) => {
      if (Number.isFinite(told[first + k])) sides[slot & 1].losses[slot >> 1] = told[first + k];
    });
  }

  const [near, far] = sides;
  const bothSides = (j: number): boolean => central && Math.abs(far.moved[j]) > 0.99 * Math.abs(near.moved[j]);
  const hasRoom = (side: Side, j: number): boolean => side.moved[j] !== 0 && Number.isFinite(side.moved[j]);
  const firstRound: number[] = [];
  for (let j = 0; j < count; j++) {
    const i = coordinate(j);
    [targets[0][j], targets[1][j]] = places(request, i, request.distance(j), single);
    near.moved[j] = targets[0][j] - theta[i];
    far.moved[j] = targets[1][j] - theta[i];
    if (hasRoom(near, j)) firstRound.push(2 * j);
    if (bothSides(j) && hasRoom(far, j)) firstRound.push(2 * j + 1);
  }
  yield* probe(firstRound);

  const secondRound: number[] = [];
  for (let j = 0; j < count; j++) {
    if (Number.isNaN(near.losses[j]) && !bothSides(j) && hasRoom(far, j)) secondRound.push(2 * j + 1);
  }
  if (secondRound.length > 0) yield* probe(secondRound);

  const centre = base ?? NaN;
  const slopes = new Float64Array(count);
  for (let j = 0; j < count; j++) {
    if (Number.isNaN(far.losses[j])) slopes[j] = (near.losses[j] - centre) / near.moved[j];
    else if (Number.isNaN(near.losses[j])) slopes[j] = (far.losses[j] - centre) / far.moved[j];
    else slopes[j] = (near.losses[j] - far.losses[j]) / (near.moved[j] - far.moved[j]);
  }
  return { base: centre, slopes, sides };
}
