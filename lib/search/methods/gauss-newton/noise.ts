import { difference, range, vector } from '../../../linalg/dense.js';
import { safeNorm } from '../../../linalg/qr.js';
import type { Search } from '../../protocol.js';
import { evaluate, isUsable } from './problem.js';
import type { Point, Problem } from './problem.js';

/** The spacing grows by this factor until rounded residuals respond. */
const WIDENING = 30;

/** Each residual's noise, from the differences of this order in evenly spaced points. */
function scatter(points: Point[], order: number): Float64Array {
  let [rows, weight] = [points.map(({ residuals }) => residuals), 1];
  for (let k = 0; k < order; k++) {
    rows = rows.slice(1).map((row, i) => difference(row, rows[i]));
    weight *= (k + 1) / (4 * k + 2);
  }
  return vector(rows[0].length, (i) => Math.hypot(...rows.map((row) => row[i])) * Math.sqrt(weight / rows.length));
}

/**
 * The noise in each residual, by ECNoise (Moré and Wild, "Estimating Computational Noise", 2011). Since every residual
 * is a sample, two points are enough to tell that there is no more than `rounding`.
 *
 * @param move The first spacing, too short for curvature to show.
 * @param effect How the residuals should respond to it.
 */
export function* measureNoise(
  problem: Problem,
  center: Point,
  { move, effect, rounding, widest }: { move: Float64Array; effect: Float64Array; rounding: number; widest: number },
): Search<Float64Array | undefined> {
  const line = (spacing: number, count: number): Search<Point[]> =>
    evaluate(
      problem,
      range(count).map((k) => problem.domain.moved(center.x, move, (k + 1) * spacing)),
    );
  for (let spacing = 1; spacing <= widest; spacing *= WIDENING) {
    const near = yield* line(spacing, 2);
    if (!near.every(isUsable)) continue;
    const still = effect.filter((_, i) => near[1].residuals[i] === center.residuals[i]);
    if (safeNorm(still) > safeNorm(effect) / 2) continue;
    const first = scatter([center, ...near], 2);
    if (safeNorm(first) <= rounding) return undefined;
    const count = Math.max(2, Math.min(6, Math.ceil(40 / center.residuals.length)));
    const all = yield* line(spacing, count);
    return all.every(isUsable) ? scatter([center, ...all], 2) : first;
  }
  return undefined;
}

/** The noise at a wider spacing, where curvature takes a higher order to remove. A kink at the center does not count. */
export function* measureRoughness(
  problem: Problem,
  center: Point,
  move: Float64Array,
): Search<Float64Array | undefined> {
  const points = yield* evaluate(
    problem,
    range(8).map((k) => problem.domain.moved(center.x, move, k + 1)),
  );
  return points.every(isUsable) ? scatter(points, 5) : undefined;
}
