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

/** Probes to be sent together. A slot is 2j for the first side of the jth coordinate, and 2j + 1 for its other side. */
function batchOf(
  { theta, coordinates }: DifferenceRequest,
  slots: number[],
  targets: number[],
  withBase: boolean,
): Probes {
  const indices = new Int32Array(Number(withBase) + slots.length).fill(BASE);
  const values = new Float64Array(indices.length);
  for (let k = 0, at = Number(withBase); k < slots.length; k++, at++) {
    indices[at] = coordinates ? coordinates[slots[k] >> 1] : slots[k] >> 1;
    values[at] = targets[slots[k]];
  }
  return new Probes(theta, indices, values);
}

/** The slots' losses are the last ones in `told`. */
function record(sides: [Side, Side], slots: number[], told: Float64Array): void {
  for (let k = 0, at = told.length - slots.length; k < slots.length; k++, at++) {
    if (Number.isFinite(told[at])) sides[slots[k] & 1].losses[slots[k] >> 1] = told[at];
  }
}

const hasRoom = (side: Side, j: number): boolean => side.moved[j] !== 0 && Number.isFinite(side.moved[j]);

/** Finite differences under the library's rules for rounding, bounds and losses that are not finite. */
export function* differences(request: DifferenceRequest): Inquiry<Differences> {
  const { theta, coordinates, central = false } = request;
  const count = coordinates?.length ?? theta.length;
  const single = vectorType(theta) === Float32Array;
  const [near, far] = [newSide(count), newSide(count)];
  const sides: [Side, Side] = [near, far];
  const targets: number[] = [];
  const firstRound: number[] = [];
  const reserve: number[] = [];
  for (let j = 0; j < count; j++) {
    const i = coordinates ? coordinates[j] : j;
    const [first, second] = places(request, i, request.distance(j), single);
    targets.push(first, second);
    near.moved[j] = first - theta[i];
    far.moved[j] = second - theta[i];
    const bothSides = central && Math.abs(far.moved[j]) > 0.99 * Math.abs(near.moved[j]);
    if (hasRoom(near, j)) firstRound.push(2 * j);
    if (hasRoom(far, j)) (bothSides ? firstRound : reserve).push(2 * j + 1);
  }

  let { base } = request;
  if (base === undefined || firstRound.length > 0) {
    const told = yield batchOf(request, firstRound, targets, base === undefined);
    base ??= told[0];
    if (!Number.isFinite(base)) throw outOfRange('the loss at the current parameters', 'finite', base);
    record(sides, firstRound, told);
  }
  const secondRound = reserve.filter((slot) => Number.isNaN(near.losses[slot >> 1]));
  if (secondRound.length > 0) record(sides, secondRound, yield batchOf(request, secondRound, targets, false));

  const slopes = new Float64Array(count);
  for (let j = 0; j < count; j++) {
    if (Number.isNaN(far.losses[j])) slopes[j] = (near.losses[j] - base) / near.moved[j];
    else if (Number.isNaN(near.losses[j])) slopes[j] = (far.losses[j] - base) / far.moved[j];
    else slopes[j] = (near.losses[j] - far.losses[j]) / (near.moved[j] - far.moved[j]);
  }
  return { base, slopes, sides };
}
