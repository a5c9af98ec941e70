import { cholesky, solveLower, solveUpper } from '../../../linalg/cholesky.js';
import { clamp, dot, vector } from '../../../linalg/dense.js';
import { violationOf } from '../../feasibility.js';
import type { BayesianProblem } from './problem.js';

/** Newton's method needs one step for a linear equality, and another for each bound that it meets. */
const MOST_STEPS = 8;

/** For a derivative, as a share of a range. */
const DIFFERENCE = 1e-6;

/** A nearby point at which the cheap equalities hold, which no draw would, by Newton steps of least length. */
export function ontoEqualities({ cube, cheap, tolerance }: BayesianProblem, start: Float64Array): Float64Array {
  const valuesAt = (site: Float64Array): Float64Array => cheap?.(cube.pointAt(site)).zero ?? new Float64Array();
  let [site, moving] = [cube.siteOf(start), cube.continuous];
  for (let step = 0; step < MOST_STEPS && moving.length > 0; step++) {
    const [from, zero] = [site, valuesAt(site)];
    if (!(violationOf({ zero }) > tolerance / 2 && violationOf({ zero }) < Infinity))
      return step > 0 ? cube.pointAt(site) : start;
    const columns = moving.map((i) => {
      const length = from[i] < 0.5 ? DIFFERENCE : -DIFFERENCE;
      return valuesAt(from.with(i, from[i] + length)).map((value, j) => (value - zero[j]) / length);
    });
    const rows = Array.from(zero, (_, j) => vector(moving.length, (k) => columns[k][j]));
    const L = cholesky(rows.length, (a, b) => dot(rows[a], rows[b]));
    const multipliers = solveUpper(L, solveLower(L, zero));
    site = from.slice();
    moving.forEach((i, k) => (site[i] = clamp(from[i] - (dot(columns[k], multipliers) || 0), 0, 1)));
    moving = moving.filter((i) => site[i] > 0 && site[i] < 1);
  }
  return cube.pointAt(site);
}
