import { leastSquares } from 'madam-opt';
import { sumOfSquares } from './problems.mjs';

/**
 * A problem's residuals, which count the rounds that they take in all, and until a point met the goal.
 * @param {import('./problems.mjs').Problem} problem
 */
export function watched({ residuals, truth = residuals, goal }) {
  const progress = { rounds: 0, reached: /** @type {number | undefined} */ (undefined) };
  const counted = (/** @type {Float64Array} */ x, opensRound = true) => {
    if (opensRound) progress.rounds++;
    if (!progress.reached && sumOfSquares(truth(x)) <= goal) progress.reached = progress.rounds;
    return residuals(x);
  };
  return { residuals: counted, progress };
}

/**
 * Runs `leastSquares` on an evaluator of the given width.
 * @param {import('./problems.mjs').Problem} problem
 * @param {import('madam-opt').LeastSquaresOptions} [options]
 */
export async function solve(problem, options = {}, width = 1) {
  const { residuals, progress } = watched(problem);
  const evaluate = async (/** @type {readonly import('madam-opt').VectorLike[]} */ points) =>
    /** @type {Float64Array[]} */ (points).map((x, j) => residuals(x, j % width === 0));
  const result = await leastSquares({ evaluate, concurrency: width }, problem.x0, {
    bounds: problem.bounds,
    ...options,
  });
  return { result, ...progress };
}
