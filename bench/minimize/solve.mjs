import { minimize } from 'madam-opt';

/**
 * A problem is solved once `truth`, which is the loss without its noise, is at most `goal` at the best point.
 * @typedef {(x: Float64Array) => number} Loss
 * @typedef {{ name: string, loss: Loss, truth?: Loss, x0: number[], goal: number, bounds?: (number | null)[][] }} Problem
 */

/**
 * Runs `minimize` on an evaluator of the given width, and counts the evaluations and rounds until it was solved.
 * @param {Problem} problem
 * @param {import('madam-opt').MinimizeOptions} [options]
 */
export async function solve({ loss, truth, x0, goal, bounds }, options = {}, width = 1) {
  const spent = { evaluations: 0, rounds: 0 };
  let [least, reached] = [Infinity, /** @type {typeof spent | undefined} */ (undefined)];
  const evaluate = async (/** @type {readonly import('madam-opt').VectorLike[]} */ points) =>
    points.map((point, j) => {
      const x = /** @type {Float64Array} */ (point);
      const value = loss(x);
      spent.evaluations++;
      if (j % width === 0) spent.rounds++;
      if (value < least && !reached && (truth?.(x) ?? value) <= goal) reached = { ...spent };
      if (value < least) least = value;
      return value;
    });
  const result = await minimize({ evaluate, concurrency: width }, x0, { bounds, ...options });
  const solved = (truth?.(result.x) ?? result.fun) <= goal;
  return { result, reached: solved ? reached : undefined, rounds: spent.rounds };
}
