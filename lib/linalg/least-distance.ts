import { cholesky, solveLower, solveUpper } from './cholesky.js';
import { addScaled, difference, dot, lowest, vector } from './dense.js';
import type { Rows } from './dense.js';

/**
 * The point nearest to `goal` with `normals[c]·point ≤ limits[c]` for every c, given that 0 is such a point. It is the
 * primal active-set method of Nocedal and Wright, "Numerical Optimization" (2006), algorithm 16.3.
 */
export function leastDistance(goal: Float64Array, normals: Rows, limits: readonly number[]): Float64Array {
  const point = new Float64Array(goal.length);
  const active: number[] = [];
  // Rounding can make the active set cycle. Every point on the way is feasible, and nearer than the last.
  for (let turns = 0; turns <= 2 * normals.length; turns++) {
    const move = difference(goal, point);
    const L = cholesky(active.length, (a, b) => dot(normals[active[a]], normals[active[b]]));
    const multipliers = solveUpper(
      L,
      solveLower(
        L,
        vector(active.length, (a) => dot(normals[active[a]], move)),
      ),
    );
    active.forEach((c, a) => addScaled(move, -multipliers[a], normals[c]));
    let [share, blocking] = [1, -1];
    normals.forEach((normal, c) => {
      const approach = active.includes(c) || active.length === goal.length ? 0 : dot(normal, move);
      const room = Math.max(0, limits[c] - dot(normal, point)) / approach;
      if (approach > 0 && room < share) [share, blocking] = [room, c];
    });
    addScaled(point, share, move);
    if (blocking >= 0) active.push(blocking);
    else if (multipliers.some((multiplier) => multiplier < 0)) active.splice(lowest(multipliers), 1);
    else break;
  }
  return point;
}
