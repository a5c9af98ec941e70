import { addScaled, dot, range, scaled, vector } from '../../../linalg/dense.js';
import type { Rows } from '../../../linalg/dense.js';
import type { Random } from '../../../support/random.js';
import type { LinearBounds } from '../../linear-bounds.js';
import { bestStep, change } from './step.js';
import type { QuadraticModel } from './surrogate.js';

/** Of two opposite points, the one that the bounds let go this many times further tells more. */
const ROOMIER = 1.5;

/**
 * Points that improve the model, as in Powell's geometry steps: at this distance from `around`, along the directions in
 * which the slope is least known and then at random, each on the side that the model says is lower.
 */
export function geometrySteps(
  model: QuadraticModel,
  bounds: LinearBounds,
  around: Float64Array,
  distance: number,
  count: number,
  random: Random,
): Rows {
  const k = around.length;
  const room = {
    normals: bounds.normals,
    limits: bounds.limits.map((limit, c) => Math.max(0, limit - dot(bounds.normals[c], around))),
  };
  return range(count).map((j) => {
    const way = j < k ? model.doubts[j] : vector(k, () => random.normal());
    const moves = [1, -1].map((sign) =>
      bestStep({ slopes: scaled(way, sign), curvatures: new Float64Array(k) }, room, distance),
    );
    const [reachA, reachB] = moves.map((move) => Math.abs(dot(move, way)));
    const [a, b] = moves.map((move) => addScaled(move, 1, around));
    if (Math.max(reachA, reachB) > ROOMIER * Math.min(reachA, reachB)) return reachA > reachB ? a : b;
    return change(model, a) <= change(model, b) ? a : b;
  });
}
